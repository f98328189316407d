import { mkdir, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { messageOf, Refusal } from "../schemas/failure.ts";

/** Writes files, by their paths, into a folder that the user has named. */
export async function writeFiles(folder: string, files: Record<string, string | Buffer>): Promise<void> {
  try {
    await mkdir(folder, { recursive: true });
    for (const [path, content] of Object.entries(files)) {
      await mkdir(dirname(join(folder, path)), { recursive: true });
      await writeFile(join(folder, path), content);
    }
  } catch (error) {
    throw new Refusal(`Cannot write to ${folder}: ${messageOf(error)}`);
  }
}
