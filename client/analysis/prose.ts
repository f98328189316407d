import { plainText } from "../../schemas/text.ts";

const CODE_SPAN = /(?<!`)(`+)(?!`).+?(?<!`)\1(?!`)|[\\`*[\]<|]/g;

/** A model's words as one line of Markdown. Its code spans stay, and nothing else in it is markup. */
export function inline(text: string): string {
  return plainText(text)
    .replace(/\s+/g, " ")
    .trim()
    .replace(CODE_SPAN, (found, ticks) =>
      ticks ? found.replace(/^`{3,}(.*?)`{3,}$/, (_, inner) => code(inner.replaceAll("``", "`"))) : `\\${found}`,
    )
    .replace(/^[#>~=+_-]/, "\\$&");
}

/** As `inline`, but it keeps its paragraphs and the items of its lists. */
export function prose(text: string): string {
  const paragraphOf = (paragraph: string): string =>
    paragraph
      .split(/\n\s*(?=(?:[-*]|\d+\.) )/)
      .map((line) => (/^[-*] /.test(line) ? `- ${inline(line.slice(2))}` : inline(line)))
      .join("\n");
  return plainText(text)
    .trim()
    .split(/\n\s*\n/)
    .map(paragraphOf)
    .join("\n\n");
}

export function code(text: string): string {
  const line = plainText(text).replace(/\s+/g, " ").trim();
  const ticks = "`".repeat(Math.max(0, ...(line.match(/`+/g) ?? []).map(({ length }) => length)) + 1);
  return ticks.length > 1 ? `${ticks} ${line} ${ticks}` : line && `\`${line}\``;
}
