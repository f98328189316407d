import { plainText } from "./text.ts";

export interface Line {
  text: string;
  number: number;
  isCode: boolean;
}

/** A heading of a Markdown file, with the lines up to the next. Lines count from 1. */
export interface Section {
  /** 0 for what comes before any heading. */
  level: number;
  heading: string;
  number: number;
  lines: Line[];
}

/** How a line begins each of these. The groups of a heading are its marks and its words, and that of a fence its marks. */
export type Syntax = Record<"heading" | "fence" | "comment", RegExp>;

const FIRST_COLUMN: Syntax = { heading: /^(#{1,6})[ \t]+(.*)$/s, fence: /^(`{3,}(?=[^`]*$)|~{3,})/, comment: /^<!--/ };

/** What is commented out is not there. `openFence` is the line of a code block that never ends. */
export function sectionsOf(markdown: string, syntax = FIRST_COLUMN): { sections: Section[]; openFence?: number } {
  const sections: Section[] = [{ level: 0, heading: "", number: 1, lines: [] }];
  let fence: { marks: string; number: number } | undefined;
  let isComment = false;
  const texts = plainText(markdown).replaceAll("\u00a0", " ").split("\n");
  const lastClosing = texts.findLastIndex((text) => text.includes("-->"));
  for (const [index, whole] of texts.entries()) {
    const number = index + 1;
    isComment ||= !fence && syntax.comment.test(whole) && index <= lastClosing;
    const text = isComment ? whole.replace(/^.*?(-->|$)/s, "") : whole;
    if (whole.includes("-->")) isComment = false;
    const [, marks] = text.match(syntax.fence) ?? [];
    const isCode = Boolean(fence ?? marks);
    if (marks) fence = fence ? (marks.startsWith(fence.marks) ? undefined : fence) : { marks, number };
    const [, hashes, heading = ""] = (!isCode && text.match(syntax.heading)) || [];
    if (hashes) sections.push({ level: hashes.length, heading: heading.trim(), number, lines: [] });
    else sections.at(-1)?.lines.push({ text, number, isCode });
  }
  return { sections, openFence: fence?.number };
}
