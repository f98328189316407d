import { plainText } from "../text.ts";

export interface TaskLines {
  /** With the number of the line that each begins on. */
  tasks: { line: number; text: string }[];
  /** How many are ticked. */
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
const HEADING = /^(#{1,6}(\s|$)|(\*\*|__)[^*_]+\3:?$)/;
const TITLE =
  /^((my|our|the|open|project|product|team|sprint( \d+)?)\s+)*(backlog|to[- ]?dos?|tasks?|sprint \d+)(\s+list)?(\s+(for|of|[-–(\d]).*)?$/i;

/** One task a line, as people write lists. What is indented under an item belongs to it. */
export function readTaskLines(text: string): TaskLines {
  const lines = linesOf(text);
  const found: TaskLines = { tasks: [], done: 0, passedOver: [] };
  let above: Line | undefined;
  for (const [index, line] of lines.entries()) {
    const isDone = line.box === "ticked" || STRUCK_OUT.test(line.text);
    const isUnder = above?.isItem && line.indent >= above.indent + 2;
    const last = found.tasks.at(-1);
    if (!line.text) continue;
    if (isUnder && last?.line === above?.number) {
      if (last && !isDone) last.text += `\n${line.isItem ? "- " : ""}${line.text}`;
    } else if (isUnder && line.box !== "open") continue;
    else if (isMarkedHeading(line, lines[index + 1])) above = undefined;
    else if (isPlainHeading(lines, index, !above && !last)) {
      found.passedOver.push(line.text);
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
  return visible.split("\n").map((whole, index) => {
    const start = whole.trimStart();
    const indent = whole.slice(0, whole.length - start.length).replaceAll("\t", "    ").length;
    const rest = RULE.test(start.trim()) ? start : start.replace(BULLET, "");
    const box = TICKED_BOX.test(rest) ? "ticked" : OPEN_BOX.test(rest) ? "open" : undefined;
    const words = rest.replace(box === "ticked" ? TICKED_BOX : OPEN_BOX, "");
    return { number: index + 1, indent, isItem: words !== start, box, text: words.trim() };
  });
}

function isMarkedHeading({ isItem, text }: Line, next: Line | undefined): boolean {
  const isUnderlined = Boolean(
    next && /^(={3,}|-{3,})$/.test(next.text) && (next.text[0] === "=" || next.text.length > 3 || TITLE.test(text)),
  );
  return !isItem && (HEADING.test(text) || RULE.test(text) || isUnderlined);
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
