import { statfsSync, statSync } from "node:fs";
import { hostname } from "node:os";
import { messageOf } from "../../schemas/failure.ts";
import { digest } from "./files.ts";
import { launch } from "./launcher.ts";

const RESERVE_BYTES = 2 ** 30;
const RESERVE_SHARE = 0.1;
const FOLDERS_AT_ONCE = 200;

/** The `reserve` is what should stay free: a gigabyte or, on a small disk, a tenth. */
export function spaceAt(path: string): { free: number; reserve: number } {
  const { bavail, blocks, bsize } = statfsSync(path);
  return { free: bavail * bsize, reserve: Math.min(RESERVE_BYTES, blocks * bsize * RESERVE_SHARE) };
}

/** The same for all who share this folder. */
export function diskId(folder: string): string {
  return digest(hostname(), folder, statSync(folder).ino);
}

export function isDiskLow(path: string): boolean {
  const { free, reserve } = spaceAt(path);
  return free < reserve;
}

/** Git and the shell have only their words to say it with. */
export function isDiskFullError(error: unknown): boolean {
  return /ENOSPC|EDQUOT|No space left on device|Disk quota exceeded|Out of diskspace/.test(messageOf(error));
}

/** The space that each folder takes. One that has gone meanwhile is left out. */
export async function bytesIn(folders: string[]): Promise<Map<string, number>> {
  const sizes = new Map<string, number>();
  for (let next = 0; next < folders.length; next += FOLDERS_AT_ONCE) {
    const args = ["-sk", "--", ...folders.slice(next, next + FOLDERS_AT_ONCE)];
    const { stdout } = await launch({ file: "du", args, env: { PATH: process.env.PATH } });
    for (const [, size, folder = ""] of stdout.toString().matchAll(/^(\d+)\t(.*)$/gm)) {
      sizes.set(folder, Number(size) * 1024);
    }
  }
  return sizes;
}
