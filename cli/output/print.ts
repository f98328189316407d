import { plainText } from "../../schemas/text.ts";

const COLOURS = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 };
export type Colour = keyof typeof COLOURS;
export type Paint = (colour: Colour, text: string) => string;

/** A result. */
export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value, null, 2));
}

/** Progress, a warning or an error. */
export function say(text: string): void {
  process.stderr.write(`${plainText(text)}\n`);
}

/** Ends a command that follows something, once whoever reads its result has gone, as `head` does. */
export function readerGone(): AbortSignal {
  const gone = new AbortController();
  process.stdout.once("error", () => gone.abort());
  return gone.signal;
}

export function utcSecond(time: string): string {
  return time.slice(0, 19).replace("T", " ");
}

export function utcMinute(time: string): string {
  return utcSecond(time).slice(0, 16);
}

export function isTerminal(stream: { isTTY?: boolean }): boolean {
  return Boolean(stream.isTTY) && process.env.TERM !== "dumb";
}

export function painterFor(stream: NodeJS.WriteStream): Paint {
  const hasColour = isTerminal(stream) && !process.env.NO_COLOR;
  return (colour, text) => (hasColour ? `\x1b[${COLOURS[colour]}m${text}\x1b[0m` : text);
}

/** Lines whose cells are padded to their column. */
export function table(rows: string[][]): string[] {
  const widths = rows.reduce<number[]>(
    (most, row) => row.map((cell, column) => Math.max(most[column] ?? 0, cell.length)),
    [],
  );
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join("  ")
      .trimEnd(),
  );
}
