import type { Expectation, Probe, Request } from "./probe.ts";
import { oneLine } from "./text.ts";

/** What a browser probe leaves in the temporary folder of the sandbox. */
export const LEFT = { desktop: "waggle-desktop.png", phone: "waggle-phone.png", scan: "waggle-scan.json" };

/** The exit code of a probe that could not be made, whatever the app does. */
export const UNABLE = 2;

const SHOWN_CHARS = 200;

/** What a check or a probe does, in one text for people and for evidence. */
export function commandOf({ type, run, request, steps = [] }: Probe): string {
  if (request) return `${methodOf(request, type)} ${request.url}`;
  return run ?? steps.map((step) => Object.entries(step).flat().join(" ")).join("; ");
}

export function methodOf({ method, json, body }: Request, type?: Probe["type"]): string {
  return method?.toUpperCase() ?? (type === "webhook" || json !== undefined || body !== undefined ? "POST" : "GET");
}

/** How a command's output, or an answer's body, is not as expected. */
export function unmet({ output, contains, matches, json }: Expectation, text: string, withErrors = text): string[] {
  const but = `but got ${shown(text.trim())}`;
  return [
    ...(output === undefined || text.trim() === output.trim() ? [] : [`expected ${shown(output)}, ${but}`]),
    ...(contains === undefined || withErrors.includes(contains) ? [] : [`expected ${shown(contains)} in it, ${but}`]),
    ...(matches === undefined || new RegExp(matches, "m").test(withErrors) ? [] : [`expected /${matches}/, ${but}`]),
    ...(json ? unmetInJson(json, text) : []),
  ];
}

function unmetInJson(expected: Record<string, unknown>, text: string): string[] {
  let whole: unknown;
  try {
    whole = JSON.parse(text);
  } catch {
    return [`expected JSON, but got ${shown(text.trim())}`];
  }
  return Object.entries(expected).flatMap(([path, value]) => {
    const found = path.split(".").reduce(fieldOf, whole);
    return isSame(found, value) ? [] : `expected ${path} to be ${shown(value)}, but it is ${shown(found)}`;
  });
}

function fieldOf(value: unknown, name: string): unknown {
  return isObject(value) && Object.hasOwn(value, name) ? value[name] : undefined;
}

function isSame(a: unknown, b: unknown): boolean {
  if (!isObject(a) || !isObject(b) || Array.isArray(a) !== Array.isArray(b)) return a === b;
  return Object.keys({ ...a, ...b }).every((name) => isSame(fieldOf(a, name), fieldOf(b, name)));
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null;
}

function shown(value: unknown): string {
  const json = JSON.stringify(value) ?? "missing";
  // Nothing is cut in a word, which may be a secret that is masked only when it is whole.
  return json.length > SHOWN_CHARS
    ? `${oneLine(json.slice(0, SHOWN_CHARS).replace(/[^\s",]*$/, ""), SHOWN_CHARS)}…`
    : json;
}
