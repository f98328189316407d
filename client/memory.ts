import { Checkout } from "../infra/git/checkout.ts";
import { recall } from "../infra/memory/recall.ts";
import { Refusal } from "../schemas/failure.ts";
import { GLOBAL_SHELF, type MemoryEntry, type MemoryKind, newestFirst } from "../schemas/memory.ts";
import type { Client } from "./client.ts";
import { pick } from "./pick.ts";
import { pathIn } from "./rules.ts";

export interface Note {
  text: string;
  kind?: MemoryKind;
  /** Paths as typed in `cwd`. */
  files?: string[];
  /** For every repository, instead of the one at `cwd`. */
  global?: boolean;
}

/** The best matches for the repository at `cwd`, global ones included. With no query, the newest entries. */
export async function searchMemory(client: Client, cwd: string, query: string, most: number): Promise<MemoryEntry[]> {
  const entries = await entriesInReach(client, cwd);
  return query.trim() ? recall(entries, { text: query }, most) : entries.sort(newestFirst).slice(0, most);
}

export async function addMemory(client: Client, cwd: string, note: Note): Promise<MemoryEntry> {
  const { text, kind = "lesson", files = [] } = note;
  if (note.global) return client.bus.memory.add(GLOBAL_SHELF, { kind, text, files });
  const checkout = await checkoutAt(client, cwd);
  if (!checkout) {
    throw new Refusal(`${cwd} is not in a git repository. Go to one, pass -C DIR, or add it for all with --global.`);
  }
  return client.bus.memory.add(checkout.id, { kind, text, files: files.map((file) => pathIn(checkout, cwd, file)) });
}

/** Forgets an entry by its id or a unique prefix of it, and returns it. */
export async function forgetMemory(client: Client, cwd: string, prefix: string): Promise<MemoryEntry> {
  const missing = `There is no entry "${prefix}" here. "waggle memory search" shows the ids.`;
  const entry = pick(await entriesInReach(client, cwd), prefix, missing);
  await client.bus.memory.forget(entry.shelf, entry.id);
  return entry;
}

async function entriesInReach(client: Client, cwd: string): Promise<MemoryEntry[]> {
  const checkout = await checkoutAt(client, cwd);
  const shelves = checkout ? [checkout.id, GLOBAL_SHELF] : [GLOBAL_SHELF];
  return (await Promise.all(shelves.map((shelf) => client.bus.memory.entries(shelf)))).flat();
}

async function checkoutAt({ home }: Client, cwd: string): Promise<Checkout | undefined> {
  try {
    return await Checkout.find(cwd, home.env);
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}
