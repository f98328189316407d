import { quote } from "./command.ts";
import type { Probe } from "./probe.ts";
import { methodOf } from "./probe-rules.ts";

/** A command as it was run, for a person's own shell. Variables that are configured, and may be secret, are not in it. */
export function commandWith(variables: Record<string, string>, command: string): string {
  const set = Object.entries(variables).map(([name, value]) => `${name}=${quote(value)}`);
  return [...set, "bash -c", quote(command.trim())].join(" ");
}

/** Only a browser's steps and a signed webhook have no command. */
export function probeCommand(probe: Probe, variables: Record<string, string>): string | undefined {
  const { type, run, request, sign, repeat = 1 } = probe;
  if (run) return commandWith(variables, run);
  if (!request || sign) return undefined;
  const word = (text: string): string =>
    text
      .split(/(\$\{\w+\})/)
      .map((part, index) => {
        const known = index % 2 ? variables[part.slice(2, -1)] : part;
        return known === undefined ? `"${part}"` : known && quote(known);
      })
      .join("");
  const { url, headers, json, body } = request;
  const isPath = variables.WAGGLE_URL && !/^(https?:\/\/|\$\{)/.test(url);
  const address = isPath ? joined(variables.WAGGLE_URL ?? "", url) : url;
  const data = json === undefined ? body : JSON.stringify(json);
  const curl = [
    `curl -i -X ${methodOf(request, type)}`,
    ...Object.entries({ ...(json !== undefined && { "content-type": "application/json" }), ...headers }).map(
      ([name, value]) => `-H ${word(`${name}: ${value}`)}`,
    ),
    ...(data === undefined ? [] : [`--data-raw ${quote(data)}`]),
    word(address),
  ].join(" ");
  return repeat > 1 ? `for i in $(seq ${repeat}); do ${curl}; done` : curl;
}

/** As `new URL` would, which escapes the braces of a variable. */
function joined(base: string, path: string): string {
  const [, origin = "", folder = "/"] = base.match(/^(\w+:\/\/[^/?#]*)([^?#]*\/)?/) ?? [];
  return origin + (path.startsWith("/") ? path : folder + path);
}
