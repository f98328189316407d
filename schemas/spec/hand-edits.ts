import { paragraphs } from "../text.ts";
import { TRACED_ID } from "./documents.ts";

const KEPT_HEADING = "## Kept from hand edits";
const KEPT_NOTE =
  "These lines were written by hand, and the text above does not have them word for word. Move them up, or delete them.";
/** A shorter line, such as "MVP: no", means something only under its own heading. */
const SELF_CONTAINED_CHARS = 30;

/** The lines that a person has put into `edited`, which code had `rendered`, and that the `next` text lacks. */
export function linesToKeep(rendered: string, edited: string, next: string): string[] {
  const [wasThere, isThere] = [finderIn(rendered), finderIn(next)];
  return linesOf(edited).flatMap(({ line, heading }) => {
    const isKept = heading === KEPT_HEADING;
    if ([KEPT_HEADING, KEPT_NOTE].includes(line) || !wordsOf(line)) return [];
    if ((!isKept && wasThere(line, heading)) || isThere(line, heading)) return [];
    if (isKept) return line.replace(/^> ?/, "");
    const isClear = line === heading || wordsOf(line).length >= SELF_CONTAINED_CHARS;
    return isClear ? line : `${line} (under "${heading.replace(/^#+\s*/, "")}")`;
  });
}

export function withKeptLines(text: string, lines: string[]): string {
  if (lines.length === 0) return text;
  return `${paragraphs(text.trimEnd(), KEPT_HEADING, KEPT_NOTE, lines.map((line) => `> ${line}`).join("\n>\n"))}\n`;
}

/** Whether the edits add, drop or move an id, or change what is left out. Traceability is then no longer known. */
export function changesLinks(rendered: string, edited: string): boolean {
  const linksOf = (text: string): string =>
    String(text.split(KEPT_HEADING)[0]?.match(new RegExp(`${TRACED_ID.source}|Won't`, "g")));
  return linksOf(rendered) !== linksOf(edited);
}

function finderIn(text: string): (line: string, heading: string) => boolean {
  const sections = new Map<string, string>();
  for (const { line, heading } of linesOf(text))
    sections.set(wordsOf(heading), `${sections.get(wordsOf(heading)) ?? " "}${wordsOf(line)} `);
  const whole = ` ${wordsOf(text)} `;
  return (line, heading) => {
    const words = wordsOf(line);
    const where = words.length >= SELF_CONTAINED_CHARS ? whole : (sections.get(wordsOf(heading)) ?? "");
    return where.includes(` ${words} `);
  };
}

function linesOf(text: string): { line: string; heading: string }[] {
  let heading = "";
  return text.split("\n").map((each) => {
    const line = each.trimEnd();
    if (/^#{1,6} /.test(line)) heading = line;
    return { line, heading };
  });
}

/** What is left of a line when it is formatted or wrapped in another way. */
function wordsOf(text: string): string {
  return text
    .replace(/[\\*_`]|^\s*>/gm, "")
    .replace(/[\s#|-]+/g, " ")
    .trim();
}
