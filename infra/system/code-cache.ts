import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { Script } from "node:vm";
import { crc32 } from "node:zlib";
import { quietly } from "./quietly.ts";

/** A cache holds what has been compiled so far, and one process may have done little. So a few add to it in turn. */
const SAVES = 3;
/** A process that lasts may well be killed, and V8 forgets the code that has not run for a while. */
const SAVE_AFTER_MS = 15_000;
/** Enough for two or three builds that are in use side by side. */
const MOST_FILES = 200;
/** After the code come the number of saves and a checksum. V8 has none, and crashes on damaged code. */
const TRAILER_BYTES = 5;

/**
 * Runs an ASCII file that is one expression, and returns its value. What V8 compiles is kept in `cache`, whose name
 * must change with the file. A cache that is missing, unfit or cannot be written only costs time.
 */
export function runCached(file: string, cache: string): unknown {
  const stored = quietly(() => load(cache));
  const script = new Script(readFileSync(file, "latin1"), { filename: file, cachedData: stored?.code });
  const saves = stored && !script.cachedDataRejected ? stored.saves : 0;
  if (saves < SAVES) {
    const save = (exitCode?: number): void => {
      process.off("exit", save);
      if (!exitCode) quietly(() => store(cache, script, saves + 1));
    };
    process.on("exit", save);
    setTimeout(save, SAVE_AFTER_MS).unref();
  }
  return script.runInThisContext();
}

function load(cache: string): { code: Buffer; saves: number } | undefined {
  // It is code, so nobody else may have written it.
  const { uid, mode } = statSync(cache);
  if (uid !== process.getuid?.() || mode & 0o022) return undefined;
  const bytes = readFileSync(cache);
  const [code, trailer] = [bytes.subarray(0, -TRAILER_BYTES), bytes.subarray(-TRAILER_BYTES)];
  return crc32(code) === trailer.readUInt32BE(1) ? { code, saves: trailer.readUInt8(0) } : undefined;
}

function store(cache: string, script: Script, saves: number): void {
  const draft = `${cache}.${Math.random().toString(36).slice(2)}`;
  mkdirSync(dirname(cache), { recursive: true });
  removeOld(dirname(cache));
  const [code, trailer] = [script.createCachedData(), Buffer.alloc(TRAILER_BYTES, saves)];
  trailer.writeUInt32BE(crc32(code), 1);
  try {
    writeFileSync(draft, Buffer.concat([code, trailer]), { flag: "wx", mode: 0o600 });
    renameSync(draft, cache);
  } finally {
    rmSync(draft, { force: true });
  }
}

function removeOld(folder: string): void {
  const paths = readdirSync(folder).map((name) => join(folder, name));
  const dated = paths.map((path) => ({ path, at: quietly(() => statSync(path).mtimeMs) ?? 0 }));
  for (const { path } of dated.sort((a, b) => b.at - a.at).slice(MOST_FILES - 1)) quietly(() => rmSync(path));
}
