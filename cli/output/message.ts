import { MAX_NAME_CHARS, type Message } from "../../schemas/message.ts";
import { oneLine, plainText } from "../../schemas/text.ts";
import { type Paint, utcSecond } from "./print.ts";

/** Only a message's first line starts at the margin, so a body cannot pass for another message. */
export function messageText({ seq, at, from, to, type, body, data }: Message, paint: Paint): string {
  const when = paint("dim", `${seq} ${utcSecond(at)}`);
  const who = paint("bold", oneLine(from, MAX_NAME_CHARS) + (to === null ? "" : ` -> ${oneLine(to, MAX_NAME_CHARS)}`));
  const kind = type === "info" ? "" : ` ${paint("yellow", `[${type}]`)}`;
  const content = body.trimEnd() + (data === null ? "" : `\ndata: ${JSON.stringify(data)}`);
  return `${when} ${who}${kind}: ${plainText(content).replaceAll("\n", "\n    ")}`;
}
