import { Refusal } from "../../schemas/failure.ts";
import { MAX_MEMORY_CHARS, type MemoryDraft, type MemoryEntry, newestFirst } from "../../schemas/memory.ts";
import { clip } from "../../schemas/text.ts";
import { digest } from "../system/files.ts";
import { tokenOf } from "./layout.ts";
import type { Table } from "./table.ts";

const MOST_FROM_RUNS = 2000;
/** A full shelf is cut to this share, so that not every later entry has to read all of it. */
const KEPT_SHARE = 0.9;
const MOST_FILES = 100;
const MAX_PATH_CHARS = 1000;
const ID_CHARS = 12;

/** What runs and people have learned, on a shelf for each repository and a global one. */
export class Memory {
  constructor(
    private readonly table: Table<MemoryEntry>,
    private readonly mostFromRuns = MOST_FROM_RUNS,
  ) {}

  /** Adding what the shelf has already changes nothing, and returns the first entry. Keeps the first 100 files. */
  async add(shelf: string, { kind, text: given, files: paths = [], run = null }: MemoryDraft): Promise<MemoryEntry> {
    assertText(given.trim());
    const { maskSecrets } = await import("../secrets/secrets.ts");
    const text = clip(await maskSecrets(given.trim()), MAX_MEMORY_CHARS);
    const kept = [...new Set(paths)].slice(0, MOST_FILES).sort();
    const files = await Promise.all(kept.map(async (path) => clip(await maskSecrets(path), MAX_PATH_CHARS)));
    const id = digest(shelf, kind, text, files).slice(0, ID_CHARS);
    const fresh: MemoryEntry = { format: 1, id, kind, text, files, run, at: new Date().toISOString(), shelf };
    const entry = await this.table.update(keyOf(shelf, id), (stored) => stored ?? fresh);
    if (run !== null) await this.#trim(shelf);
    return entry;
  }

  /** Newest first. */
  async entries(shelf: string): Promise<MemoryEntry[]> {
    return (await this.table.values(keyOf(shelf, "*"))).reverse().sort(newestFirst);
  }

  /** Returns whether the entry was there. */
  async forget(shelf: string, id: string): Promise<boolean> {
    // Anything else could act as a wildcard.
    return /^[0-9a-f]+$/.test(id) && this.table.delete(keyOf(shelf, id));
  }

  async #trim(shelf: string): Promise<void> {
    if ((await this.table.count(keyOf(shelf, "*"))) <= this.mostFromRuns) return;
    const fromRuns = (await this.entries(shelf)).filter(({ run }) => run !== null);
    if (fromRuns.length <= this.mostFromRuns) return;
    for (const { id } of fromRuns.slice(Math.ceil(this.mostFromRuns * KEPT_SHARE))) await this.forget(shelf, id);
  }
}

function keyOf(shelf: string, id: string): string {
  return `${tokenOf(shelf)}.${id}`;
}

function assertText(text: string): void {
  if (!text) throw new Refusal("The text to remember is empty. Say what was learned.");
  if (text.length > MAX_MEMORY_CHARS) {
    throw new Refusal(`The text has ${text.length} characters. Shorten it to ${MAX_MEMORY_CHARS}, or split it.`);
  }
}
