import type { Line } from "../sections.ts";

const RULE = /^ ?([-*_])(?: ?\1){2,200} *$/;
const MARKER = /^ ?(?:[-*+•]|\d{1,9}[.)])(?:[ \t]+|$)/;

/** An item of a list, a paragraph, or a line that stands alone. */
export interface Entry {
  text: string;
  number: number;
  isNumbered: boolean;
}

/** Lines as one text, without the marks of a quotation if it is all one. */
export function blockOf(lines: Line[]): string {
  const texts = lines.map(({ text }) => text);
  const isQuoted = texts.every((text) => text.startsWith(">") || !text.trim());
  return texts
    .map((text) => (isQuoted ? text.replace(/^> ?/, "") : text))
    .join("\n")
    .trim();
}

/** What is indented or fenced belongs to the entry above. So does a wrapped line, unless either of them `standsAlone`. */
export function entriesOf(lines: Line[], standsAlone = (_: string): boolean => false): Entry[] {
  const entries: (Entry & { indent: RegExp; isAlone: boolean })[] = [];
  for (const [index, { text, number, isCode }] of lines.entries()) {
    if (!isCode && RULE.test(text)) continue;
    const last = entries.at(-1);
    const [marker = ""] = (!isCode && text.match(MARKER)) || [];
    const isNumbered = /\d/.test(marker);
    const isAlone = !isCode && !isNumbered && standsAlone(text.slice(marker.length));
    const isWrapped = !last?.isAlone && !isAlone && (isCode || Boolean(lines[index - 1]?.text.trim()));
    const indent = new RegExp(`^ {0,${marker.length}}`);
    if (last && !marker && (/^(\s|$)/.test(text) || isWrapped)) last.text += `\n${text.replace(last.indent, "")}`;
    else if (text.trim()) entries.push({ text: text.slice(marker.length), number, isNumbered, isAlone, indent });
  }
  return entries.flatMap(({ text, number, isNumbered }) =>
    text.trim() ? { text: text.trim(), number, isNumbered } : [],
  );
}
