import { createHash, randomBytes } from "node:crypto";
import { accessSync, constants, existsSync, lstatSync, realpathSync, statSync } from "node:fs";
import { mkdir, rename, rm } from "node:fs/promises";
import { delimiter, dirname, isAbsolute, join, resolve, sep } from "node:path";
import { launch } from "./launcher.ts";
import { startOf } from "./processes.ts";

/** Builds a folder under another name and moves it into place, so that nobody ever sees half of it. */
export async function publishFolder(target: string, build: (draft: string) => Promise<void>): Promise<void> {
  const draft = `${target}.${scratchName()}`;
  await mkdir(dirname(target), { recursive: true });
  await mkdir(draft);
  try {
    await build(draft);
    await rename(draft, target).catch((error) => {
      if (!existsSync(target)) throw error;
    });
  } finally {
    await removeFolder(draft);
  }
}

/** Also removes what overlays and Go's module cache leave without write permission, and what an image's users own. */
export async function removeFolder(path: string): Promise<void> {
  if (!lstatSync(path, { throwIfNoEntry: false })) return;
  const env = { PATH: process.env.PATH, HOME: process.env.HOME };
  const succeeds = async (file: string, ...args: string[]): Promise<boolean> =>
    !(await launch({ env, file, args: [...args, resolve(path)] })).error;
  // Node's own takes several times as long, all of it in this process.
  if (await succeeds("rm", "-rf")) return;
  if (!(await succeeds("chmod", "-R", "u+rwX"))) await succeeds("buildah", "unshare", "rm", "-rf");
  await rm(path, { recursive: true, force: true, maxRetries: 3 });
}

const SCRATCH = /pid(\d+)-([0-9a-f]{4})[0-9a-f]{8}$/;
let ownStamp: string | undefined;

/** Names its owner, so that what a dead process left can be told from what is in use. */
export function scratchName(): string {
  ownStamp ??= stampOf(process.pid);
  return `pid${process.pid}-${ownStamp}${randomBytes(4).toString("hex")}`;
}

export function isScratch(name: string): boolean {
  return SCRATCH.test(name);
}

export function isAbandoned(name: string): boolean {
  const [, pid, stamp] = name.match(SCRATCH) ?? [];
  return pid !== undefined && stampOf(Number(pid)) !== stamp;
}

/** In a container, a worker has the same process id after every restart. */
function stampOf(pid: number): string | undefined {
  const started = startOf(pid);
  return started && digest(started).slice(0, 4);
}

export function findOnPath(program: string, path = ""): string | undefined {
  const candidates = path.split(delimiter).filter((folder) => isAbsolute(folder));
  return candidates.map((folder) => join(folder, program)).find(isProgram);
}

export function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

export function isWithin(path: string, folder: string): boolean {
  return path === folder || path.startsWith(folder.endsWith(sep) ? folder : folder + sep);
}

export function realPathOr(path: string): string {
  return existsSync(path) ? realpathSync.native(path) : path;
}

/** A short name that stands for these values. */
export function digest(...values: unknown[]): string {
  return createHash("sha256").update(JSON.stringify(values)).digest("hex").slice(0, 24);
}

export function sha256Of(content: Uint8Array | string): string {
  return createHash("sha256").update(content).digest("hex");
}
