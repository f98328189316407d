import * as z from "zod";
import { decodeText } from "../../schemas/encoding.ts";
import { listSome } from "../../schemas/text.ts";
import { FilePath, noSuchFile, readFile, writeFile } from "./files.ts";
import { nearestLines } from "./nearest.ts";
import { findSpans, lineNumbers, splice } from "./splice.ts";
import { defineTool, ToolError } from "./tool.ts";

export const edit = defineTool({
  name: "edit",
  description: "Replace text in a file. `old` must match one place exactly, without line numbers.",
  effect: "file",
  args: z.object({
    path: FilePath,
    old: z.string().min(1, "is empty; to create a file, use write"),
    new: z.string(),
    all: z.boolean().optional().describe("Replace every match"),
  }),
  async run({ path, old, new: replacement, all }, { workspace }) {
    const bytes = await readFile(workspace, path);
    if (!bytes) throw noSuchFile(path);
    const file = decodeText(bytes);
    if (!file) throw new ToolError(`${path} is a binary file.`);
    if (old === replacement) throw new ToolError("`old` and `new` are the same, so nothing would change.");

    const spans = findSpans(file.text, old);
    if (spans.length === 0) throw new ToolError(`\`old\` is not in ${path}. ${nearestLines(file.text, old)}`);
    const lines = listSome(lineNumbers(file.text, spans).map(String), 20);
    if (spans.length > 1 && !all) {
      throw new ToolError(
        `\`old\` matches ${spans.length} places in ${path}, at lines ${lines}. Add lines around it, or set all.`,
      );
    }
    const edited = file.encode(splice(file.text, spans, old, replacement.toWellFormed()));
    if (!edited)
      throw new ToolError(`${path} is in ${file.encoding}, which lacks a character in \`new\`. Write it as an escape.`);
    await writeFile(workspace, path, edited);
    return { text: `Edited ${path} at line${spans.length > 1 ? "s" : ""} ${lines}.`, written: { path, bytes: edited } };
  },
});
