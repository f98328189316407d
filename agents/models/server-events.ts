import { isRecord } from "./json.ts";
import { Setback } from "./setback.ts";

export const PING = "ping";
export const DONE = "[DONE]";

export type ServerEvent = Record<string, unknown> | typeof PING | typeof DONE;

const LONGEST_STRAY_TEXT = 1_000_000;

/**
 * The events of a stream, or the one JSON body sent in its place. The SDKs' own readers hide pings, `[DONE]` and
 * aborts, and without those a finished stream cannot be told from a broken one.
 */
export async function* serverEvents(response: Response, signal: AbortSignal): AsyncGenerator<ServerEvent> {
  let data: string[] = [];
  let stray = "";
  let isStream = false;
  for await (const line of linesOf(response, signal)) {
    isStream ||= /^(data|event|):/.test(line);
    if (line.startsWith("data:")) data.push(line.slice("data:".length));
    else if (line.startsWith(":")) yield PING;
    else if (!isStream && stray.length < LONGEST_STRAY_TEXT) stray += line;
    else if (line === "" && data.length > 0) {
      yield parseEvent(data.join("\n").trim());
      data = [];
    }
  }
  if (data.length > 0) yield parseEvent(data.join("\n").trim());
  if (isStream || stray.trim() === "") return;
  if (!/^\s*[[{]/.test(stray)) throw new Setback("address", `it answered with: ${stray}`);
  yield parseEvent(stray);
}

async function* linesOf({ body }: Response, signal: AbortSignal): AsyncGenerator<string> {
  let rest = "";
  for await (const text of body?.pipeThrough(new TextDecoderStream(), { signal }) ?? []) {
    const lines = text.split("\n");
    lines[0] = rest + lines[0];
    rest = lines.pop() ?? "";
    for (const line of lines) yield line.replace(/\r$/, "");
  }
  yield rest;
}

function parseEvent(data: string): ServerEvent {
  if (data === DONE) return DONE;
  try {
    const [event]: unknown[] = [JSON.parse(data || "null")].flat();
    return isRecord(event) && event.type !== "ping" && event.type !== "keepalive" ? event : PING;
  } catch {
    // The parser's own message quotes a scrap of the text, which could be a part of the key.
    throw new Setback("cut", "an event was not JSON");
  }
}
