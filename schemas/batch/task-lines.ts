import { plainText } from "../text.ts";

export interface TaskLines {
  /** With the number of the line that each begins on. */
  tasks: { line: number; text: string }[];
  /** How many are ticked, or under a heading such as "Done". */
  done: number;
  /** The lines that were taken as headings, though no mark said so. */
  passedOver: string[];
}

interface Line {
  number: number;
  indent: number;
  isItem: boolean;
  box?: "open" | "ticked";
  text: string;
}

const MOST_HEADING_LINES = 20;
const BULLET = /^(?:[-*+–—]\s+|[•◦▪‣●○·]\s*|\d{1,4}[.)]\s+|[-*+](?=\[|$))/;
const OPEN_BOX = /^(?:\[\s*\](?!\S*\()|[☐□⬜]\uFE0F?)(?=\s|$|\p{Lu})\s*/u;
const TICKED_BOX = /^(?:\[\s*[xX✓✔]\s*\](?!\()|[☑☒✓✔✅]\uFE0F?)\s*/u;
const STRUCK_OUT = /^~~.*~~$/;
const RULE = /^(([-=*_])(\s*\2){2,}|```\w*)$/;
const FENCE = /^```[\w+-]*$/;
const HEADING = /^(#{1,6}(\s|$)|(\*\*|__)[^*_]+\3:?$)/;
const TITLE =
  /^((my|our|the|open|project|product|team|sprint( \d+)?)\s+)*(backlog|to[- ]?dos?|tasks?|sprint \d+)(\s+list)?(\s+(for|of)\s[^:]*|\s+\(.*\)|\s+([-–]\s+)?(Q|week |sprint )?\d[\d\s./-]*)?$/i;
const DONE_HEADING = /^[^\p{L}]*(done|completed?|finished|shipped|closed)[^\p{L}]*$/iu;
const TABLE_RULE = /^\|?(\s*:?-+:?\s*\|)+(\s*:?-+:?)?$/;

/** One task a line, as people write lists. What is indented under an item belongs to it. */
export function readTaskLines(text: string): TaskLines {
  const lines = linesOf(text);
  const found: TaskLines = { tasks: [], done: 0, passedOver: [] };
  let above: Line | undefined;
  let isInDone = false;
  for (const [index, line] of lines.entries()) {
    const isDone = line.box === "ticked" || STRUCK_OUT.test(line.text) || (isInDone && !line.box);
    const isUnder = above?.isItem && line.indent >= above.indent + 2;
    const last = found.tasks.at(-1);
    if (!line.text) continue;
    if (isUnder && last?.line === above?.number) {
      if (last && !isDone) last.text += `\n${line.isItem ? "- " : ""}${line.text}`;
    } else if (isUnder && line.box !== "open") continue;
    else if (isMarkedHeading(line, lines[index + 1])) {
      above = undefined;
      if (!RULE.test(line.text)) isInDone = DONE_HEADING.test(line.text);
    } else if (isPlainHeading(lines, index, !above && !last)) {
      found.passedOver.push(line.text);
      isInDone = DONE_HEADING.test(line.text);
    } else {
      above = line;
      if (isDone) found.done++;
      else found.tasks.push({ line: line.number, text: line.text });
    }
  }
  return found;
}

function linesOf(text: string): Line[] {
  const blanked = (found: string): string => found.replace(/[^\n]/g, "");
  const visible = plainText(text)
    .replace(/^---[ \t]*\n(?:[\w-]+:.*\n(?:[ \t]+.*\n)*){1,50}---[ \t]*$/m, (found, at) =>
      at ? found : blanked(found),
    )
    .replace(/^[ \t]*<!--[^<]*?-->/gm, blanked)
    .replace(/[\u200b\ufeff]/g, "")
    .replace(/[^\S\n\t]/g, " ");
  const written = visible.split("\n");
  const lines = written.map((whole, index): Line => {
    const start = whole.trimStart();
    const indent = whole.slice(0, whole.length - start.length).replaceAll("\t", "    ").length;
    const rest = RULE.test(start.trim()) ? start : start.replace(BULLET, "");
    const box = TICKED_BOX.test(rest) ? "ticked" : OPEN_BOX.test(rest) ? "open" : undefined;
    const words = rest.replace(box === "ticked" ? TICKED_BOX : OPEN_BOX, "");
    return { number: index + 1, indent, isItem: words !== start, box, text: words.trim() };
  });
  foldCode(lines, written);
  return lines;
}

/** A block of code that follows an item becomes one line under it, as it was written. Any other may hold the list itself. */
function foldCode(lines: Line[], written: string[]): void {
  let [before, opening]: (Line | undefined)[] = [];
  for (const line of lines) {
    const isFence = !line.isItem && FENCE.test(line.text);
    if (!opening && isFence) opening = line;
    else if (!opening && line.text) before = line;
    if (!opening || opening === line || !isFence) continue;
    if (before && (before.isItem || before.indent > 1)) {
      for (const each of lines.slice(opening.number, line.number)) each.text = "";
      opening.text = written.slice(opening.number - 1, line.number).join("\n");
      opening.indent = Number.POSITIVE_INFINITY;
    }
    opening = undefined;
  }
}

function isMarkedHeading({ isItem, text }: Line, next: Line | undefined): boolean {
  const isUnderlined = Boolean(
    next && /^(={3,}|-{3,})$/.test(next.text) && (next.text[0] === "=" || next.text.length > 3 || TITLE.test(text)),
  );
  const isTableHead = [text, next?.text ?? ""].some((each) => TABLE_RULE.test(each));
  return !isItem && (HEADING.test(text) || RULE.test(text) || isUnderlined || isTableHead);
}

/** It ends with a colon, or is on top: as a title, or as the only kind of line that has no bullet. */
function isPlainHeading(lines: Line[], index: number, isOnTop: boolean): boolean {
  const { isItem, text } = lines[index] as Line;
  if (isItem) return false;
  if (text.endsWith(":")) return true;
  if (!isOnTop || index > MOST_HEADING_LINES) return false;
  const first = lines.findIndex((line) => line.isItem);
  const isListed = (line: Line, at: number): boolean =>
    line.isItem ||
    !line.text ||
    line.indent > 1 ||
    line.text.endsWith(":") ||
    isMarkedHeading(line, lines[first + at + 1]);
  const isApart = first > index && lines.slice(index, first).some((line) => !line.text);
  return TITLE.test(text) || (isApart && lines.slice(first).every(isListed));
}
