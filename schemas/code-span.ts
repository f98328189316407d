import { plainText } from "./text.ts";

/** Any text as a code span of Markdown, on one line. */
export function code(text: string): string {
  const line = plainText(text).replaceAll("\n", " ").trim();
  const ticks = "`".repeat(Math.max(0, ...(line.match(/`+/g) ?? []).map(({ length }) => length)) + 1);
  return ticks.length > 1 ? `${ticks} ${line} ${ticks}` : line && `\`${line}\``;
}
