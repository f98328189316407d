import { plainText } from "../text.ts";

/** A heading of a Markdown file, with the lines up to the next. Lines count from 1. */
export interface Section {
  level: number;
  heading: string;
  line: number;
  body: { text: string; line: number; isCode: boolean }[];
}

/** People leave out the space before an id. "#12 is related" is no heading. */
const HEADING = /^ {0,3}(#{1,6})(?:\s+|(?=[SE]\d))(\S.*)$/;
const FENCE = /^\s*(`{3,}(?!.*`)|~{3,})/;

/** What is commented out is not there. `openFence` is the line of a code block that never ends. */
export function sectionsOf(markdown: string): { sections: Section[]; openFence?: number } {
  const visible = plainText(markdown).replace(/^ {0,3}<!--.*?-->/gms, (comment) => comment.replace(/[^\n]/g, ""));
  const sections: Section[] = [];
  let fence: { marks: string; line: number } | undefined;
  for (const [index, whole] of visible.split("\n").entries()) {
    const [text, line] = [whole.trimEnd(), index + 1];
    const marks = text.match(FENCE)?.[1];
    if (marks && !fence) fence = { marks, line };
    else if (fence && marks?.startsWith(fence.marks)) fence = undefined;
    const [, hashes, words = ""] = (!fence && text.match(HEADING)) || [];
    if (hashes) sections.push({ level: hashes.length, heading: words.replace(/\s#+$/, "").trim(), line, body: [] });
    else sections.at(-1)?.body.push({ text, line, isCode: Boolean(fence) });
  }
  return { sections, openFence: fence?.line };
}
