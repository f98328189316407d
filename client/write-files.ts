import { mkdir, readdir, readFile, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { messageOf, Refusal } from "../schemas/failure.ts";

/** By their paths. */
export type Files = Record<string, string | Buffer>;

/** Writes into a folder that the user has named. */
export async function writeFiles(folder: string, files: Files): Promise<void> {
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

/**
 * Refuses a folder unless it is new, empty or an earlier export of the same thing, whose `record` has its id. What
 * another's export had left, such as its evidence, would pass for a part of this one.
 */
export async function assertRoomForExport(folder: string, record: string, id: string): Promise<void> {
  const present = await readdir(folder).catch((): string[] => []);
  const earlier = await readFile(join(folder, record), "utf8")
    .then(JSON.parse)
    .catch(() => undefined);
  if (present.length && earlier?.id !== id)
    throw new Refusal(`${folder} is not empty, and is no export of ${id}. Remove it, or name another folder.`);
}
