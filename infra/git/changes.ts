import type { FileChange } from "../../schemas/change.ts";
import { decodeText } from "../../schemas/encoding.ts";
import type { Work } from "../../schemas/work.ts";
import type { Git } from "./git.ts";
import { readBlobs } from "./tree.ts";

/** How many paths a run shows, and how many it keeps. */
export const MOST_LISTED = 50;
export const MOST_PATHS = 500;
const MAX_TEXT_BYTES = 16 * 1024 * 1024;
const BATCH_BYTES = 3 * 1024 * 1024;
const STATUSES: Record<string, FileChange["status"]> = { A: "added", D: "deleted", R: "renamed" };

export interface ChangedPath extends Pick<FileChange, "status" | "path" | "oldPath"> {
  oldMode: string;
  newMode: string;
  oldId: string;
  newId: string;
}

export async function changedPaths(git: Git, from: string, to: string, renames = false): Promise<ChangedPath[]> {
  const fields = await git.list(["diff-tree", "-r", "-z", renames ? "-M" : "--no-renames", from, to]);
  const changed: ChangedPath[] = [];
  for (let next = 0; next < fields.length; ) {
    const [oldMode = "", newMode = "", oldId = "", newId = "", letter = ""] = (fields[next++] ?? "")
      .slice(1)
      .split(" ");
    const status = STATUSES[letter.charAt(0)] ?? "modified";
    const oldPath = fields[next++] ?? "";
    changed.push({
      status,
      oldMode,
      newMode,
      oldId,
      newId,
      oldPath,
      path: status === "renamed" ? (fields[next++] ?? "") : oldPath,
    });
  }
  return changed;
}

/**
 * The changes with their texts, in batches, so that a diff of any size fits in memory. There is nearly always one. If
 * not, the smallest files, which are the ones written by hand, are together in the first.
 */
export async function* changesBetween(git: Git, from: string, to: string): AsyncGenerator<FileChange[]> {
  const changed = await changedPaths(git, from, to, true);
  const sizes = await sizesOf(git, changed.flatMap(idsOf));
  const bytesOf = (change: ChangedPath): number => idsOf(change).reduce((sum, id) => sum + (sizes.get(id) ?? 0), 0);
  let [batch, bytes] = [new Set<ChangedPath>(), 0];
  const read = (): Promise<FileChange[]> =>
    withTexts(
      git,
      changed.filter((change) => batch.has(change)),
      sizes,
    );
  for (const change of changed.toSorted((a, b) => bytesOf(a) - bytesOf(b))) {
    if (batch.size && bytes + bytesOf(change) > BATCH_BYTES) {
      yield await read();
      [batch, bytes] = [new Set(), 0];
    }
    batch.add(change);
    bytes += bytesOf(change);
  }
  yield await read();
}

function idsOf({ oldId, newId }: ChangedPath): string[] {
  return [oldId, newId];
}

async function withTexts(git: Git, changed: ChangedPath[], sizes: Map<string, number>): Promise<FileChange[]> {
  const isTooLarge = (id: string): boolean => (sizes.get(id) ?? 0) > MAX_TEXT_BYTES;
  const texts = await readTexts(
    git,
    [...new Set(changed.flatMap(idsOf))].filter((id) => sizes.has(id) && !isTooLarge(id)),
  );
  return changed.map(({ status, path, oldPath, oldId, newId }) => {
    const [before, after] = [texts.get(oldId) ?? null, texts.get(newId) ?? null];
    return {
      status,
      path,
      oldPath,
      before,
      after,
      addedLines: addedLines(before, after),
      isTooLarge: isTooLarge(newId),
    };
  });
}

/** What `to` holds against `from`, or null if it is the same. */
export async function workOf(git: Git, from: string, to: string): Promise<Work | null> {
  const lines = await git.list(["diff-tree", "-r", "-z", "--numstat", "--no-renames", from, to]);
  const files = lines.slice(0, MOST_LISTED).map((line) => {
    const [added, removed, ...path] = line.split("\t");
    return { path: path.join("\t"), added: Number(added) || 0, removed: Number(removed) || 0 };
  });
  return files.length ? { files, fileCount: lines.length, leftOut: [] } : null;
}

async function sizesOf(git: Git, ids: string[]): Promise<Map<string, number>> {
  const listing = await git.text(["cat-file", "--batch-check"], { input: ids.map((id) => `${id}\n`).join("") });
  return new Map([...listing.matchAll(/^(\w+) blob (\d+)$/gm)].map(([, id = "", size]) => [id, Number(size)]));
}

async function readTexts(git: Git, ids: string[]): Promise<Map<string, string | undefined>> {
  const blobs = await readBlobs(git, ids);
  return new Map(blobs.map((bytes, index) => [ids[index] ?? "", (bytes && decodeText(bytes)?.text) ?? undefined]));
}

/**
 * Lines that the old text does not have, or not as often. It is worked out on the decoded text, because git would
 * call a UTF-16 file binary, and an attribute in the change could make it say so of any file.
 */
function addedLines(before: string | null, after: string | null): number[] {
  if (before === null && after !== null) return Array.from({ length: countLines(after) }, (_, index) => index + 1);
  const [old, now] = [before?.split("\n") ?? [], after?.split("\n") ?? []];
  let [start, end] = [0, 0];
  const shared = Math.min(old.length, now.length);
  while (start < shared && old[start] === now[start]) start++;
  while (start + end < shared && old.at(-1 - end) === now.at(-1 - end)) end++;

  const unused = new Map<string, number>();
  for (const line of old.slice(start, old.length - end)) unused.set(line, (unused.get(line) ?? 0) + 1);
  return now.slice(start, now.length - end).flatMap((line, index) => {
    const left = unused.get(line) ?? 0;
    unused.set(line, left - 1);
    return left > 0 ? [] : [start + index + 1];
  });
}

function countLines(text: string): number {
  let count = 1;
  for (let at = text.indexOf("\n"); at >= 0; at = text.indexOf("\n", at + 1)) count++;
  return count;
}
