import { clip, plainText } from "../../../schemas/text.ts";
import type { Adf } from "./adf.ts";
import { inlineNodes, textNodes } from "./write-inline.ts";

/** Jira's limit for a text. It is applied here to the JSON, which is the most that Jira could count. */
const LONGEST = 32_767;
const DEEPEST = 6;

const FENCE = /^ {0,3}(`{3,}(?!.*`)|~{3,})\s*([\w+#-]*)/;
const HEADING = /^(#{1,6}) +(.*)/;
const RULE = /^(?:-{3,}|\*{3,}) *$/;
const QUOTE = /^ {0,3}> ?/;
const ITEM = /^ {0,3}(?:[-*+]|(\d{1,9})[.)]) +/;
const TABLE_RULE = /^\|(?: *:?-+:? *\|)+$/;

/** A document that Jira takes, shortened if need be. Markdown that has no node here stays as text. */
export function adfOf(markdown: string): Adf & { version: 1 } {
  const text = plainText(markdown);
  for (let room = LONGEST; ; ) {
    const note = text.length > room ? [paragraph("(Shortened to fit Jira.)")] : [];
    const content = [...blocks(clip(text, room).split("\n"), 0), ...note];
    const document = { type: "doc", version: 1 as const, content };
    const size = JSON.stringify(document).length;
    if (size <= LONGEST) return document;
    room = Math.floor(Math.min(room, text.length) * (LONGEST / size) * 0.95);
  }
}

/** This and the functions below take the lines that they use off the front of `lines`. */
function blocks(lines: string[], depth: number): Adf[] {
  const nodes: Adf[] = [];
  for (;;) {
    takeWhile(lines, (line) => !line.trim());
    if (lines.length === 0) return nodes.length > 0 ? nodes : [paragraph("")];
    nodes.push(block(lines, depth));
  }
}

/** Inside a list or a quote, Jira takes only paragraphs, code and lists. */
function block(lines: string[], depth: number): Adf {
  const [first = "", second = ""] = lines;
  if (FENCE.test(first)) return code(lines);
  if (ITEM.test(first) && depth < DEEPEST) return list(lines, depth);
  if (depth === 0 && QUOTE.test(first)) {
    const quoted = takeWhile(lines, (line) => QUOTE.test(line)).map((line) => line.replace(QUOTE, ""));
    return { type: "blockquote", content: blocks(quoted, 1) };
  }
  if (depth === 0 && first.startsWith("|") && TABLE_RULE.test(second)) return table(lines);
  lines.shift();
  const [, hashes, title = ""] = HEADING.exec(first) ?? [];
  if (depth === 0 && hashes) return { type: "heading", attrs: { level: hashes.length }, content: inlineNodes(title) };
  if (depth === 0 && RULE.test(first)) return { type: "rule" };
  const goesOn = (line: string): boolean => ![/^\s*$/, FENCE, HEADING, QUOTE, ITEM].some((start) => start.test(line));
  return paragraph([first, ...takeWhile(lines, goesOn)].join("\n"));
}

function code(lines: string[]): Adf {
  const [, fence = "", language] = FENCE.exec(lines.shift() ?? "") ?? [];
  const closing = new RegExp(`^ {0,3}${fence}+ *$`);
  const text = takeWhile(lines, (line) => !closing.test(line)).join("\n");
  lines.shift();
  return { type: "codeBlock", ...(language && { attrs: { language } }), content: textNodes(text) };
}

function list(lines: string[], depth: number): Adf {
  const order = ITEM.exec(lines[0] ?? "")?.[1];
  const content: Adf[] = [];
  for (;;) {
    const [bullet, number] = ITEM.exec(lines[0] ?? "") ?? [];
    if (!bullet || Boolean(number) !== Boolean(order)) break;
    const first = lines.shift()?.slice(bullet.length) ?? "";
    const indent = new RegExp(`^ {2,${bullet.length}}`);
    const rest = takeWhile(lines, (line) => !line.trim() || indent.test(line)).map((line) => line.replace(indent, ""));
    const inside = blocks([first, ...rest], depth + 1);
    // An item may not begin with a list.
    content.push({ type: "listItem", content: inside[0]?.type.endsWith("List") ? [paragraph(""), ...inside] : inside });
  }
  return order ? { type: "orderedList", attrs: { order: Number(order) }, content } : { type: "bulletList", content };
}

function table(lines: string[]): Adf {
  const [head = "", , ...rest] = takeWhile(lines, (line) => line.startsWith("|"));
  const row = (line: string, type: string): Adf => {
    const cells = line.replace(/^\||(?<!\\)\|$/g, "").split(/(?<!\\)\|/);
    return { type: "tableRow", content: cells.map((cell) => ({ type, content: [paragraph(cell.trim())] })) };
  };
  return { type: "table", content: [row(head, "tableHeader"), ...rest.map((line) => row(line, "tableCell"))] };
}

function paragraph(markdown: string): Adf {
  return { type: "paragraph", content: inlineNodes(markdown) };
}

function takeWhile(lines: string[], belongs: (line: string) => boolean): string[] {
  const end = lines.findIndex((line) => !belongs(line));
  return lines.splice(0, end < 0 ? lines.length : end);
}
