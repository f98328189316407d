import * as z from "zod";

export const MOST_PACKED_BYTES = 2 * 2 ** 30;
export const MOST_UNPACKED_BYTES = 10 * 2 ** 30;

/** It becomes part of a folder's name. */
const Hex = z.string().regex(/^[0-9a-f]+$/);

/** What the result of set-up is known beforehand to depend on, by name: `command`, `file package.json`, `program node`. */
export const Facts = z.record(z.string(), z.string());
export type Facts = z.infer<typeof Facts>;

/** Who ran a set-up, and on which commit's files. */
export const Maker = z.object({ commit: Hex, run: z.string(), worker: z.string().nullable(), at: z.string() });
export type Maker = z.infer<typeof Maker>;

/** All about one result of set-up, except for its files. */
export const Label = z.object({
  key: Hex,
  facts: Facts,
  /** The tracked files that set-up read, and a digest of what stood in them. */
  reads: z.object({ paths: z.array(z.string()), state: z.string() }),
  /** What it made, as patterns for git to ignore. */
  outputs: z.string(),
  maker: Maker,
});
export type Label = z.infer<typeof Label>;

/** A result of set-up in the object store. Each blob's name ends in its SHA-256. */
export const StoredSetup = z.object({
  repository: Hex,
  key: Hex,
  folder: z.string(),
  label: z.string(),
  parts: z.array(z.string()),
  bytes: z.number(),
  usedAt: z.number(),
});
export type StoredSetup = z.infer<typeof StoredSetup>;

export const Difference = z.object({ input: z.string(), was: z.string().nullable(), now: z.string().nullable() });
export type Difference = z.infer<typeof Difference>;

/** Why set-up was reused or had to run, or what became of its result. */
export const CacheEvent = z.object({
  type: z.literal("cache"),
  outcome: z.enum(["hit", "miss", "stored", "withheld"]),
  key: z.string(),
  /** The commit that was to be set up. */
  commit: z.string(),
  worker: z.string().nullable(),
  source: z.enum(["disk", "store"]).optional(),
  /** Of the entry that was hit, or of the nearest to a miss. */
  maker: Maker.optional(),
  differences: z.array(Difference).optional(),
  text: z.string(),
});
export type CacheEvent = z.infer<typeof CacheEvent>;
