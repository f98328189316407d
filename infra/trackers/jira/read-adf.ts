import type { Adf, Mark } from "./adf.ts";

const WRAPPERS: Record<string, string> = { strong: "**", em: "*", strike: "~~" };

/** Markdown for a model to read, so plain text is not escaped. Of an unknown node, the text inside is kept. */
export function markdownOf(node: Adf): string {
  const { type, attrs = {}, content = [] } = node;
  const inline = (): string => content.map(markdownOf).join("");
  switch (type) {
    case "text":
      return marked(node.text ?? "", node.marks ?? []);
    case "hardBreak":
      return "\n";
    case "rule":
      return "---";
    case "paragraph":
    case "decisionItem":
      return inline();
    case "heading":
      return `${"#".repeat(Math.min(Math.max(Number(attrs.level) || 1, 1), 6))} ${inline()}`;
    case "codeBlock": {
      const fence = fenceFor(inline(), 3);
      return `${fence}${attrs.language ?? ""}\n${inline()}\n${fence}`;
    }
    case "blockquote":
    case "panel":
      return blocks(content).replace(/^/gm, "> ");
    case "bulletList":
    case "decisionList":
      return content.map((item) => hanging("- ", item)).join("\n");
    case "orderedList":
      return content.map((item, index) => hanging(`${Number(attrs.order ?? 1) + index}. `, item)).join("\n");
    case "taskList":
      return content.map((item) => hanging(item.type === "taskList" ? "  " : "- ", item)).join("\n");
    case "taskItem":
      return `[${attrs.state === "DONE" ? "x" : " "}] ${inline()}`;
    case "listItem":
      return content.map(markdownOf).join("\n");
    case "table":
      return table(content);
    case "mention":
      return String(attrs.text ?? "someone").replace(/^@/, "");
    case "date":
      return new Date(Number(attrs.timestamp)).toJSON()?.slice(0, 10) ?? "";
    case "media":
    case "mediaInline":
      return attrs.alt ? `(attachment: ${attrs.alt})` : "(attachment)";
    default:
      return blocks([{ type: "text", text: captionOf(attrs) }, ...content]);
  }
}

/** What stands for an emoji, a status, a card or the head of a fold. */
function captionOf({ text, shortName, url, title }: Record<string, unknown>): string {
  return String(text ?? shortName ?? url ?? title ?? "");
}

function blocks(nodes: Adf[]): string {
  return nodes.map(markdownOf).filter(Boolean).join("\n\n");
}

function hanging(bullet: string, item: Adf): string {
  return bullet + markdownOf(item).replace(/\n(?=.)/g, `\n${" ".repeat(bullet.length)}`);
}

function table(rows: Adf[]): string {
  const cellOf = (cell: Adf): string => markdownOf(cell).replace(/\n+/g, " ").replaceAll("|", "\\|");
  const [head = [], ...rest] = rows.map(({ content = [] }) => content.map(cellOf));
  return [head, head.map(() => "---"), ...rest].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

function marked(text: string, marks: Mark[]): string {
  if (!text.trim()) return text;
  const [fence, gap] = [fenceFor(text, 1), text.includes("`") ? " " : ""];
  const core = marks.some(({ type }) => type === "code") ? `${fence}${gap}${text}${gap}${fence}` : text;
  const wrapped = marks.reduce((inner, { type }) => `${WRAPPERS[type] ?? ""}${inner}${WRAPPERS[type] ?? ""}`, core);
  const href = marks.find(({ type }) => type === "link")?.attrs?.href;
  return href && href !== text ? `[${wrapped}](${href})` : wrapped;
}

function fenceFor(code: string, shortest: number): string {
  return "`".repeat((code.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length + 1), shortest));
}
