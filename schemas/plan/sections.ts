import { plainText } from "../text.ts";

const HEADING = /^(#{1,6})[ \t]+(.*)$/s;
const FENCE = /^(`{3,}(?!.*`)|~{3,})/;
const RULE = /^ ?([-*_])(?: ?\1){2,200} *$/;
const MARKER = /^ ?(?:[-*+•]|\d{1,9}[.)])(?:[ \t]+|$)/;

export interface Line {
  text: string;
  number: number;
  isCode: boolean;
}

export interface Section {
  /** 0 for what comes before any heading. */
  level: number;
  heading: string;
  number: number;
  lines: Line[];
}

/** An item of a list, a paragraph, or a line that stands alone. */
export interface Entry {
  text: string;
  number: number;
  isNumbered: boolean;
}

/** Only the first column holds structure. What is commented out is not there. `openFence` is a line's number. */
export function sectionsOf(markdown: string): { sections: Section[]; openFence?: number } {
  const sections: Section[] = [{ level: 0, heading: "", number: 1, lines: [] }];
  let fence: { marks: string; number: number } | undefined;
  let isComment = false;
  const texts = plainText(markdown).replaceAll("\u00a0", " ").split("\n");
  const lastClosing = texts.findLastIndex((text) => text.includes("-->"));
  for (const [index, whole] of texts.entries()) {
    const number = index + 1;
    isComment ||= !fence && whole.startsWith("<!--") && index <= lastClosing;
    const text = isComment ? whole.replace(/^.*?(-->|$)/s, "") : whole;
    if (whole.includes("-->")) isComment = false;
    const [marks] = text.match(FENCE) ?? [];
    const isCode = Boolean(fence ?? marks);
    if (marks) fence = fence ? (marks.startsWith(fence.marks) ? undefined : fence) : { marks, number };
    const [, hashes, heading = ""] = (!isCode && text.match(HEADING)) || [];
    if (hashes) sections.push({ level: hashes.length, heading: heading.trim(), number, lines: [] });
    else sections.at(-1)?.lines.push({ text, number, isCode });
  }
  return { sections, openFence: fence?.number };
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
