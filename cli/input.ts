import { readableText } from "../schemas/encoding.ts";
import { Refusal } from "../schemas/failure.ts";

/** The text on standard input. Twice `maxBytes` is let in, as UTF-16 needs, so the caller checks the exact size. */
export async function readInput(what: string, maxBytes: number): Promise<string> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of process.stdin) {
    bytes += chunk.length;
    if (bytes > maxBytes * 2) throw new Refusal(`The ${what} on standard input is over ${maxBytes / 1024} KiB.`);
    chunks.push(chunk);
  }
  const text = readableText(Buffer.concat(chunks));
  if (text === null) throw new Refusal("What came on standard input is not text.");
  return text;
}

/** Takes back the space that `waggle.ts` puts before an argument such as "- first item". */
export function asTyped(argument: string): string {
  return argument.startsWith(" -") && !process.argv.includes(argument) ? argument.slice(1) : argument;
}

/** A person's words, as an argument or, for "-", on standard input. */
export async function readWords(argument: string, maxChars: number): Promise<string> {
  return argument === "-" ? readInput("text", maxChars * 3) : asTyped(argument);
}
