import type { Adf, Mark } from "./adf.ts";

const SPAN = new RegExp(
  [
    /\\(?<escaped>[!-/:-@[-`{-~])/,
    /(?<!`)(?<ticks>`+)(?!`)(?<code>.+?)(?<!`)\k<ticks>(?!`)/,
    /\[(?<label>(?:\\.|[^[\]\\\n])+)\]\((?<href>https?:\/\/(?:[^\s()]|\([^\s()]*\))+)\)/,
    /\*\*(?<strong>(?![\s*])(?:\\.|[^\\\n])+?)\*\*/,
    /(?<![\w*])\*(?<em>(?!\s)(?:\\.|[^\\*\n])+)(?<!\s)\*(?![\w*])/,
    /(?<url>https?:\/\/[^\s<>\\`]*[\w/=#])/,
    /\n/,
  ]
    .map(({ source }) => source)
    .join("|"),
  "g",
);

/** The nodes of a paragraph's Markdown: text with marks, and line breaks. Nothing here can mention anyone. */
export function inlineNodes(markdown: string, marks: Mark[] = []): Adf[] {
  const nodes: Adf[] = [];
  let plain = "";
  let end = 0;
  for (const { 0: whole, index, groups = {} } of markdown.matchAll(SPAN)) {
    plain += markdown.slice(end, index) + (groups.escaped ?? "");
    end = index + whole.length;
    if (groups.escaped) continue;
    nodes.push(...textNodes(plain, marks), ...spanNodes(groups, marks));
    plain = "";
  }
  return [...nodes, ...textNodes(plain + markdown.slice(end), marks)];
}

/** Jira refuses an empty text node. */
export function textNodes(text: string, marks: Mark[] = []): Adf[] {
  return text ? [{ type: "text", text, ...(marks.length > 0 && { marks }) }] : [];
}

function spanNodes({ code, label, href, strong, em, url }: Record<string, string>, marks: Mark[]): Adf[] {
  const adding = (mark: Mark): Mark[] => (marks.some(({ type }) => type === mark.type) ? marks : [...marks, mark]);
  // Jira lets code be a link, and nothing else.
  const links = marks.filter(({ type }) => type === "link");
  if (code) return textNodes(code.replace(/^ (.+) $/, "$1"), [{ type: "code" }, ...links]);
  if (label) return inlineNodes(label, adding({ type: "link", attrs: { href } }));
  if (strong) return inlineNodes(strong, adding({ type: "strong" }));
  if (em) return inlineNodes(em, adding({ type: "em" }));
  if (url) return textNodes(url, adding({ type: "link", attrs: { href: url } }));
  return [{ type: "hardBreak" }];
}
