import { escaped, ticksAround } from "./markdown.ts";
import { paragraphs, plainText } from "./text.ts";

const CODE_SPAN = /((?<!`)`[^`]+`(?!`))/;
const ESCAPE_OR_SPAN = /\\([!-/:-@[-`{-~])|`[^`]+`/g;

/** Anybody's words as one line of Markdown. They may have code spans, and no other markup. */
export function inline(text: string): string {
  return withSpans(text, (span) => span);
}

/** The words that `inline` was given. Code stays as it is. */
export function unescaped(markdown: string): string {
  const lines = markdown.split("\n");
  const lastPlaces = new Map(lines.map((line, index) => [line.trimEnd(), index]));
  let fence: string | undefined;
  const unescapedLine = (line: string, index: number): string => {
    const ticks = line.match(/^`{3,}/)?.[0];
    if (fence) fence = line.trimEnd() === fence ? undefined : fence;
    else if (ticks && (lastPlaces.get(ticks) ?? 0) > index) fence = ticks;
    else return line.replace(ESCAPE_OR_SPAN, (found, character) => character ?? found);
    return line;
  };
  return lines.map(unescapedLine).join("\n");
}

/** Any text as a code span of Markdown, on one line. */
export function code(text: string): string {
  const line = plainText(text).replaceAll("\n", " ").trim();
  const ticks = ticksAround(line);
  return ticks.length > 1 ? `${ticks} ${line} ${ticks}` : line && `\`${line}\``;
}

/** Each line of the text is a paragraph. */
export function prose(text: string): string {
  return paragraphs(...plainText(text).split("\n").map(inline));
}

export function list(items: string[] = []): string {
  return items.map((item) => `- ${inline(item)}`).join("\n");
}

/** Labels with their values, where there is one. */
export function facts(values: Record<string, string | undefined>): string {
  return Object.entries(values)
    .flatMap(([label, value]) => (value ? `- **${label}:** ${inline(value)}` : []))
    .join("\n");
}

/** Empty if there is no row. `cell` makes Markdown of a value. */
export function table(heads: string[], rows: string[][], cell = inCell): string {
  const lines = [heads, heads.map(() => "---"), ...rows.map((row) => row.map((value) => cell(value)))];
  return rows.length ? lines.map((cells) => `| ${cells.join(" | ")} |`).join("\n") : "";
}

/** A bar ends a cell even within a code span. */
function inCell(text: string): string {
  return withSpans(text, (span) => (span.includes("|") ? literal(span.slice(1, -1)) : span));
}

function withSpans(text: string, code: (span: string) => string): string {
  const parts = plainText(text).replace(/\s+/g, " ").trim().split(CODE_SPAN);
  return parts
    .map((part, index) => (index % 2 ? code(part) : literal(part)))
    .join("")
    .replace(/^[-+=]|[.)](?<=^\d+.)(?= |$)|(?<= )#+$/g, "\\$&");
}

function literal(text: string): string {
  return escaped(text).replace(/(?<![^\W_])_|_(?![^\W_])|~|&(?=#?\w+;)/g, "\\$&");
}
