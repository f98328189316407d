import { plainText } from "../../schemas/text.ts";
import { type Colour, isTerminal, painterFor } from "./print.ts";

const COLOURS: [RegExp, Colour][] = [
  [/^(diff |index |--- |\+\+\+ )/, "bold"],
  [/^@@/, "cyan"],
  [/^\+/, "green"],
  [/^-/, "red"],
];

/** Byte for byte into a pipe. On a terminal it is coloured, and nothing in the files can act on the screen. */
export function writePatch(patch: Buffer, stream: NodeJS.WriteStream): void {
  const paint = painterFor(stream);
  const coloured = (line: string): string => {
    const colour = COLOURS.find(([pattern]) => pattern.test(line))?.[1];
    return colour ? paint(colour, line) : line;
  };
  stream.write(isTerminal(stream) ? plainText(patch.toString()).split("\n").map(coloured).join("\n") : patch);
}
