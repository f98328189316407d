import { lstat, readdir } from "node:fs/promises";
import { join } from "node:path";
import { toMs } from "../../schemas/duration.ts";
import type { Keep } from "../../schemas/home-config.ts";
import { toBytes } from "../../schemas/size.ts";
import { bytesIn, isDiskLow } from "../system/disk.ts";
import { isAbandoned, isScratch, removeFolder } from "../system/files.ts";
import { removeUnlessHeld } from "../system/holds.ts";
import type { Home } from "../system/home.ts";

const CACHES = ["layers", "mirrors", "objects"];

/** Removes what dead processes left, and then what is too old or too much, the least recently used first. */
export async function collectCache(home: Home, keep: Keep): Promise<{ folders: number; bytes: number }> {
  await sweep(home);
  const entries = await listCache(home);
  const collected = { folders: 0, bytes: 0 };
  const surplus = entries.reduce((sum, { bytes }) => sum + bytes, 0) - toBytes(keep.cacheSize);
  for (const { folder, bytes, usedAt } of entries) {
    const isDue = Date.now() - usedAt > toMs(keep.cacheAge) || collected.bytes < surplus || isDiskLow(home.work);
    if (!isDue || !(await removeUnlessHeld(home, folder))) continue;
    collected.folders++;
    collected.bytes += bytes;
  }
  return collected;
}

export async function sweep(home: Home): Promise<void> {
  for (const path of await pathsIn(home, ["spaces", "holds", ...CACHES])) {
    if (isAbandoned(path)) await removeFolder(path);
  }
}

async function listCache(home: Home): Promise<{ folder: string; bytes: number; usedAt: number }[]> {
  const folders = (await pathsIn(home, CACHES)).filter((path) => !isScratch(path));
  const sizes = await bytesIn(folders);
  const entries = folders.map(async (folder) => ({
    folder,
    bytes: sizes.get(folder) ?? 0,
    usedAt: (await lstat(folder).catch(() => undefined))?.mtimeMs ?? Date.now(),
  }));
  return (await Promise.all(entries)).sort((a, b) => a.usedAt - b.usedAt);
}

async function pathsIn(home: Home, parents: string[]): Promise<string[]> {
  const listings = parents.map(async (parent) =>
    (await readdir(join(home.work, parent)).catch(() => [])).map((name) => join(home.work, parent, name)),
  );
  return (await Promise.all(listings)).flat();
}
