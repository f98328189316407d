import { mkdirSync, readdirSync, renameSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { digest, isAbandoned, removeFolder, scratchName } from "./files.ts";
import type { Home } from "./home.ts";

/** The notes of this process, by folder. */
const notes = new Map<string, { path: string; holders: number }>();

/**
 * The cached folders that one piece of work uses, and that no process may remove meanwhile. A user and a remover each
 * leave a note and then look for the other's, so at least one of them sees the other.
 */
export class Holds {
  readonly #folders = new Set<string>();

  constructor(private readonly home: Home) {}

  /** From here on the folder stays as it is: there, or not there yet. */
  async add(folder: string): Promise<void> {
    if (!this.#folders.has(folder)) {
      const note = notes.get(folder) ?? { path: leaveNote(this.home, folder, "use"), holders: 0 };
      note.holders++;
      notes.set(folder, note);
      this.#folders.add(folder);
    }
    while (hasNote(this.home, folder, "remove")) await sleep(10);
  }

  /** A folder's time is that of its last use. */
  release(): void {
    for (const folder of this.#folders) {
      const note = notes.get(folder);
      if (!note || --note.holders > 0) continue;
      notes.delete(folder);
      touch(folder);
      rmSync(note.path, { force: true });
    }
    this.#folders.clear();
  }
}

export async function withHolds<T>(home: Home, work: (holds: Holds) => Promise<T>): Promise<T> {
  const holds = new Holds(home);
  try {
    return await work(holds);
  } finally {
    holds.release();
  }
}

/** Returns whether it was removed. */
export async function removeUnlessHeld(home: Home, folder: string): Promise<boolean> {
  const [note, rubbish] = [leaveNote(home, folder, "remove"), `${folder}.${scratchName()}`];
  try {
    if (hasNote(home, folder, "use")) return false;
    renameSync(folder, rubbish);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ENOENT") return false;
    throw error;
  } finally {
    rmSync(note, { force: true });
  }
  await removeFolder(rubbish);
  return true;
}

function leaveNote(home: Home, folder: string, wish: "use" | "remove"): string {
  const path = join(notesOf(home), `${digest(folder.slice(home.work.length))}.${wish}.${scratchName()}`);
  mkdirSync(notesOf(home), { recursive: true });
  writeFileSync(path, "");
  return path;
}

function hasNote(home: Home, folder: string, wish: "use" | "remove"): boolean {
  const start = `${digest(folder.slice(home.work.length))}.${wish}.`;
  mkdirSync(notesOf(home), { recursive: true });
  return readdirSync(notesOf(home)).some((name) => name.startsWith(start) && !isAbandoned(name));
}

function notesOf(home: Home): string {
  return join(home.work, "holds");
}

function touch(folder: string): void {
  try {
    utimesSync(folder, new Date(), new Date());
  } catch {
    // It was never built.
  }
}
