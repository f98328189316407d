import { escaped } from "../markdown.ts";
import { paragraphs, plainText } from "../text.ts";

/** One with a bar in it would end a table's cell. */
const CODE_SPAN = /((?<!`)`[^`|]+`(?!`))/;

/** Anybody's words as one line of Markdown. They may have code spans, and no other markup. */
export function inline(text: string): string {
  const parts = plainText(text).replace(/\s+/g, " ").trim().split(CODE_SPAN);
  return parts
    .map((part, index) =>
      index % 2 ? part : escaped(part).replace(/(?<![^\W_])_|_(?![^\W_])|~(?=~)|&(?=#?\w+;)/g, "\\$&"),
    )
    .join("")
    .replace(/^[-+=]|(?<=^\d+)[.)](?= |$)|(?<= )#+$/g, "\\$&");
}

/** The words that `inline` was given. */
export function unescaped(markdown: string): string {
  const parts = markdown.split(/((?<![`\\])`[^`|]+`(?!`))/);
  return parts.map((part, index) => (index % 2 ? part : part.replace(/\\([!-/:-@[-`{-~])/g, "$1"))).join("");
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
export function table(heads: string[], rows: string[][], cell = inline): string {
  const lines = [heads, heads.map(() => "---"), ...rows.map((row) => row.map((value) => cell(value)))];
  return rows.length ? lines.map((cells) => `| ${cells.join(" | ")} |`).join("\n") : "";
}
