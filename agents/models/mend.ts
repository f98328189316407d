import { randomBytes } from "node:crypto";
import type { ToolCall } from "../../schemas/reply.ts";
import { parseRecord } from "./json.ts";
import type { Message } from "./model.ts";

/** Makes a call fit to be sent back. `json` is its arguments as text, exactly as they came if they were sound. */
export type Mend = (id: unknown, name: unknown, args: unknown) => { call: ToolCall; json: string };

/** For the calls of the one reply that follows `messages`. A server would reject every later request over a bad one. */
export function menderFor(messages: Message[]): Mend {
  const earlier = messages.flatMap((message) => (message.role === "assistant" ? message.reply.calls : []));
  const taken = new Set(earlier.map((call) => call.id));
  return (givenId, givenName, givenArgs) => {
    const id = isText(givenId) && !taken.has(givenId) ? givenId : `call_${randomBytes(12).toString("hex")}`;
    taken.add(id);
    const name = isText(givenName) ? givenName : "unnamed";
    const json = argumentsText(givenArgs).trim() ? argumentsText(givenArgs) : "{}";
    const args = parseRecord(json);
    return args ? { call: { id, name, args }, json } : { call: { id, name, args: {}, malformed: json }, json: "{}" };
  };
}

/** Some servers send an object where its JSON text belongs. */
export function argumentsText(args: unknown): string {
  return typeof args === "string" ? args : (JSON.stringify(args) ?? "");
}

function isText(value: unknown): value is string {
  return typeof value === "string" && value.trim() !== "";
}
