import * as z from "zod";
import { decodeText } from "../../schemas/encoding.ts";
import { plainText } from "../../schemas/text.ts";
import { FilePath, noSuchFile, readFile } from "./files.ts";
import { Count, defineTool, ToolError } from "./tool.ts";

const DEFAULT_LINES = 1000;
const MAX_CHARS = 40_000;
const MAX_LINE_CHARS = 2000;

export const read = defineTool({
  name: "read",
  description: "Read a text file. Each line follows its number and a tab.",
  effect: "none",
  args: z.object({
    path: FilePath,
    offset: Count.optional().describe("First line, from 1"),
    limit: Count.optional().describe(`Default ${DEFAULT_LINES} lines`),
  }),
  async run({ path, offset, limit }, { workspace }) {
    const bytes = await readFile(workspace, path);
    if (!bytes) throw noSuchFile(path);
    const text = decodeText(bytes)?.text;
    if (text === undefined) return `${path} is a binary file of ${bytes.length} bytes.`;
    if (text === "") return `${path} is empty.`;
    return page(
      text.replace(/\r?\n$/, "").split(/\r?\n/),
      Math.floor(offset ?? 1) || 1,
      Math.ceil(limit || DEFAULT_LINES),
    );
  },
});

export function numbered(line: string, number: number): string {
  const rest = line.length - MAX_LINE_CHARS;
  const shown = plainText(line.slice(0, MAX_LINE_CHARS).replaceAll("\r", "␍"));
  return `${number}\t${shown}${rest > 0 ? ` [… line clipped: ${rest} more characters; use cut -c in bash]` : ""}`;
}

function page(lines: string[], first: number, limit: number): string {
  if (first > lines.length) throw new ToolError(`The file has only ${lines.length} lines.`);
  const shown: string[] = [];
  let chars = 0;
  for (const line of lines.slice(first - 1, first - 1 + limit)) {
    const text = numbered(line, first + shown.length);
    chars += text.length;
    if (chars > MAX_CHARS) break;
    shown.push(text);
  }
  const next = first + shown.length;
  if (next <= lines.length) shown.push(`[The file has ${lines.length} lines. To go on, read with offset ${next}.]`);
  return shown.join("\n");
}
