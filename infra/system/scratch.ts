import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { removeFolder, scratchName } from "./files.ts";
import type { Home } from "./home.ts";

/** A new folder for whoever will remove it. If this process dies first, the janitor does. */
export function makeScratch(home: Home): string {
  const folder = join(home.work, "spaces", scratchName());
  mkdirSync(folder, { recursive: true });
  return folder;
}

export async function withScratch<T>(home: Home, work: (folder: string) => Promise<T>): Promise<T> {
  const folder = makeScratch(home);
  try {
    return await work(folder);
  } finally {
    await removeFolder(folder);
  }
}
