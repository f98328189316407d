import * as z from "zod";
import { MEMORY_KINDS } from "./choices.ts";

export const MemoryKind = z.enum(MEMORY_KINDS);
export type MemoryKind = z.infer<typeof MemoryKind>;

export const MemoryEntry = z.object({
  format: z.literal(1),
  id: z.string(),
  kind: MemoryKind,
  text: z.string(),
  /** Paths from the root of the repository. */
  files: z.array(z.string()),
  /** The run that first wrote it, or null for a person. */
  run: z.string().nullable(),
  at: z.string(),
  /** A repository's id, or `GLOBAL_SHELF`. */
  shelf: z.string(),
});
export type MemoryEntry = z.infer<typeof MemoryEntry>;

export type MemoryDraft = { kind: MemoryKind; text: string; files?: string[]; run?: string | null };

export const GLOBAL_SHELF = "global";
export const MAX_MEMORY_CHARS = 4000;

export function newestFirst(a: MemoryEntry, b: MemoryEntry): number {
  return b.at.localeCompare(a.at);
}
