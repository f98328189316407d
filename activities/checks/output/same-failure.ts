import type { TestReport } from "../../../schemas/test-report.ts";

/** A longer line could overflow the stack of a pattern. It has to be the same on both sides, to the letter. */
const MAX_LINE_CHARS = 500_000;

interface FailedRun {
  output: string;
  tests: TestReport | null;
}

/** Whether every failure of a check at the head was there on the base. In doubt, it was not. */
export function failsAsBefore(base: FailedRun, head: FailedRun): boolean {
  if (!within(head.tests?.failed ?? [], base.tests?.failed ?? [])) return false;
  const [before, after] = [steadyLines(base.output), steadyLines(head.output)];
  if (base.tests?.complete && head.tests?.complete && head.tests.failed.length > 0) {
    return within(otherFailures(after), otherFailures(before));
  }
  return before.join("\n") === after.join("\n");
}

/** What the other tools in a test command say when they fail, which no test report covers. */
const OTHER_FAILURE =
  /\berror TS\d+:.*|: error: .*|^ *\d+:\d+ +error .*|^npm (?:error|ERR!) Lifecycle script|Exception during run|coverage threshold|does not meet (?:global )?threshold|Required test coverage .{0,20} not reached/;

function otherFailures(lines: string[]): string[] {
  return lines.flatMap((line) =>
    line.length > MAX_LINE_CHARS ? line : (OTHER_FAILURE.exec(line)?.[0].replace(/^ *\d+:\d+/, "") ?? []),
  );
}

function within(items: string[], allowed: string[]): boolean {
  const left = new Map<string, number>();
  for (const item of allowed) left.set(item, (left.get(item) ?? 0) + 1);
  return items.every((item) => {
    const count = left.get(item) ?? 0;
    left.set(item, count - 1);
    return count > 0;
  });
}

/** What differs between two runs of the same code. A first group is kept. */
const NOISE = [
  /()\b\d{4}-\d\d-\d\d(?:[T ]\d\d[:_]\d\d[:_]\d\d(?:[.,_]\d{1,9})?(?:Z|[+-]\d\d:?\d\d)?)?/g,
  /()\b\d{4}\/\d\d\/\d\d\b/g,
  /()\b(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun),? (?:\w{3} {1,2}\d\d?|\d\d? \w{3})\b/g,
  /()(?<![\w:])\d\d?:\d\d:\d\d(?:[.,]\d{1,9})?(?![\w:])/g,
  /()(?<![\w.])(?:\d{1,4}m ?)?\d{1,9}(?:\.\d{1,9})? ?(?:[nµμum]?s|secs?|seconds?|min)\b/g,
  /(\bduration_ms:? |\b(?:time|timestamp|hostname)=")[\w.]+/g,
  /(\b(?:pid|process|goroutine|seed)[ :=]{1,3}|\(node:|^thread '[^']{1,300}' \()\d+/gi,
  /(\b(?:localhost|127\.0\.0\.1):)\d{5}\b/g,
  /()\b0x[0-9a-f]{6,16}\b/g,
  /()\b[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}\b/g,
  /(\/deps\/\w{1,100}-)[0-9a-f]{16}\b/g,
];
const TEMPORARY_PATH = /(?<![\w.])(\/tmp|\/var\/tmp|(?:\/private)?\/var\/folders\/\w+\/\w+\/T)\/([\w./-]{1,4096})/g;
const BUILD_PROGRESS =
  /^ {1,100}(?:Compiling|Checking|Downloading|Downloaded|Blocking) |^\[INFO\] Download|^go: downloading/;

function steadyLines(output: string): string[] {
  const lines = output.split(/\r?\n/).filter((line) => line.trim() !== "" && !BUILD_PROGRESS.test(line));
  // Cargo prints results in the order that threads finish. Any other line may get its meaning from its place.
  const unordered = (line: string): boolean => /^test .{0,5000} \.\.\. \w{1,20}$/.test(line);
  return [...lines.filter((line) => !unordered(line)).map(mask), ...lines.filter(unordered).sort()];
}

function mask(line: string): string {
  if (line.length > MAX_LINE_CHARS) return line;
  const steady = line.replace(TEMPORARY_PATH, (_, root: string, path: string) => `${root}/${maskFolders(path)}`);
  return NOISE.reduce((text, noise) => text.replace(noise, "$1*"), steady)
    .replace(/\t\(cached\)/, "\t*")
    .replace(/={4,}/g, "===")
    .trimEnd();
}

/** A checkout may itself be in a temporary folder, so the names of its files and plain folders must survive. */
function maskFolders(path: string): string {
  const parts = path.split("/");
  const generated = (part: string, index: number): boolean =>
    index < parts.length - 1
      ? index === 0 || (part.length >= 6 && /\d/.test(part))
      : part.startsWith("tmp") || (index === 0 && !part.includes("."));
  return parts.map((part, index) => (generated(part, index) ? "*" : part)).join("/");
}
