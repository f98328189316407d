import type { ToolCall } from "../../schemas/reply.ts";
import { oneLine } from "../../schemas/text.ts";

/** A call in one line, for people. */
export function describeCall({ name, args }: Pick<ToolCall, "name" | "args">, maxChars: number): string {
  const subject = args.command ?? args.pattern ?? args.path ?? args.question ?? args.body;
  return oneLine(typeof subject === "string" ? `${name} ${subject}` : name, maxChars);
}
