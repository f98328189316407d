import * as z from "zod";
import { decodeText } from "../../schemas/encoding.ts";
import { FilePath, readFile, writeFile } from "./files.ts";
import { defineTool } from "./tool.ts";

export const write = defineTool({
  name: "write",
  description: "Create or replace a file. Makes missing folders.",
  effect: "file",
  args: z.object({ path: FilePath, content: z.string() }),
  async run({ path, content }, { workspace }) {
    const existing = await readFile(workspace, path);
    const bytes = inTheFormOf(existing, content.toWellFormed());
    const warning = await writeFile(workspace, path, bytes);
    return existing ? { text: `Replaced ${path}.`, written: { path, bytes } } : `Created ${path}.${warning}`;
  },
});

/** A model sees neither a file's encoding nor its line endings, so replacing it keeps both. */
function inTheFormOf(existing: Buffer | null, content: string): Buffer {
  const old = existing && decodeText(existing);
  if (!old) return Buffer.from(content);
  const isCrlf = old.text.includes("\r\n") && !/(?<!\r)\n/.test(old.text);
  const text = isCrlf ? content.replace(/\r?\n/g, "\r\n") : content;
  return old.encode(text) ?? Buffer.from(text);
}
