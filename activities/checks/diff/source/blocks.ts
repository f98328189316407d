import type { Source } from "./scan.ts";

/** How far to look for the ends of a block. */
const MAX_LINES = 1000;

/** The line that opens the block around a line, going by indentation; -1 at the top level. */
export function headerOf(lines: Source[], index: number): number {
  const depth = indentOf(lines[index]);
  for (let at = index - 1; depth > 0 && at >= Math.max(0, index - MAX_LINES); at--) {
    const code = lines[at]?.code ?? "";
    // The last line of a long signature, a lone brace and the end of a string do not begin a statement.
    if (code !== "" && indentOf(lines[at]) < depth && !/^\s*(?:[)\]]|[{"]$)/.test(code)) return at;
  }
  return -1;
}

/** The code of the statements in the block that a line opens, trimmed. */
export function bodyOf(lines: Source[], header: number): string[] {
  const depth = indentOf(lines[header]);
  const body: string[] = [];
  for (const line of lines.slice(header + 1, header + MAX_LINES)) {
    const code = line.code.trim();
    if (code === "" || code === '"') continue;
    if (indentOf(line) > depth) body.push(code);
    else if (/^(?:[)\]].*[{:]|\{)$/.test(code)) body.length = 0;
    else break;
  }
  return body;
}

function indentOf(line: Source | undefined): number {
  return (line?.code || line?.comment || "").search(/\S/);
}
