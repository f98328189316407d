import { isDaemonId } from "../../schemas/daemon.ts";
import { toMs } from "../../schemas/duration.ts";
import type { Keep } from "../../schemas/home-config.ts";
import { RUN_ID } from "../../schemas/names.ts";
import { hasEnded, type RunState } from "../../schemas/run-state.ts";
import { toBytes } from "../../schemas/size.ts";
import { blobNames } from "./blobs.ts";
import type { Bus } from "./bus.ts";
import { removeJournals } from "./journal.ts";
import { storageOf } from "./layout.ts";
import { isSetupBlob, removeSetup, storedSetups } from "./setup-store.ts";

/** Its owner may not have fetched it yet, so a run that ended this recently never goes to make room. */
const GRACE_MS = 3_600_000;
/** What no run names may belong to one that is starting. An upload is used again only on the day that it is made. */
const UNCLAIMED_MS = 2 * 86_400_000;

/** Deletes the ended runs that are too old or too much, the oldest first, and what no run needs. Returns how many. */
export async function collectRuns(bus: Bus, keep: Keep, now = Date.now()): Promise<number> {
  const before = new Date(now - UNCLAIMED_MS);
  const folders = groupByFolder(await bus.blobs.names());
  const runs = await bus.runs.values();
  const claims = new Map<string, number>();
  const claim = (folder: string, more: number): void => void claims.set(folder, (claims.get(folder) ?? 0) + more);
  for (const folder of runs.flatMap((run) => [run.id, uploadOf(run)])) claim(folder, 1);
  const removeIfUnclaimed = async (folder: string): Promise<void> => {
    const names = folders.get(folder) ?? [];
    if (!claims.get(folder) && !(await newerIn(bus, names, before)).length) await removeFolder(bus, folder, names);
  };
  for (const folder of folders.keys()) if (RUN_ID.test(folder) || isUpload(folder)) await removeIfUnclaimed(folder);

  // Deleting runs would not free the newest uploads, so those do not count.
  const newest = await newerIn(bus, [...folders.values()].flat().filter(isUpload), before);
  const mostBytes = toBytes(keep.runSize) + newest.reduce((sum, { bytes }) => sum + bytes, 0);
  await collectSetups(bus, [...folders.values()].flat(), { ...keep, mostBytes }, now);
  const left = new Set(runs.map(({ id }) => id));
  // A batch that is still open has yet to merge its tasks' runs, or to brief others on them.
  const needed = new Set(runs.flatMap(({ status, children = [] }) => (hasEnded(status) ? [] : children)));
  for (const run of runs
    .filter(({ id, status }) => hasEnded(status) && !needed.has(id))
    .sort((a, b) => endOf(a) - endOf(b))) {
    const ageMs = now - endOf(run);
    const isDue =
      ageMs > toMs(keep.runAge) || (ageMs > GRACE_MS && (await storageOf(bus.connection)).bytes > mostBytes);
    if (!isDue) break;
    // Its tasks' runs have their commits among its own.
    if (run.children?.some((child) => left.has(child))) continue;
    // It may have been resumed meanwhile.
    if (!(await bus.runs.deleteIf(run.id, ({ step }) => step === run.step))) continue;
    left.delete(run.id);
    claim(uploadOf(run), -1);
    await removeFolder(bus, run.id, folders.get(run.id) ?? []);
    await removeIfUnclaimed(uploadOf(run));
  }
  await Promise.all([bus.blobs.removeFragments(before), bus.marks.removeOlder(before)]);
  const oldest = new Date(Math.max(0, now - toMs(keep.runAge)));
  await Promise.all([bus.memos.deleteOlder(oldest), bus.events.removeOlder(oldest, isDaemonId)]);
  return runs.length - left.size;
}

/** Results of set-up can be made again, so all of them go before any run does to make room. */
async function collectSetups(
  bus: Bus,
  blobs: string[],
  keep: Keep & { mostBytes: number },
  now: number,
): Promise<void> {
  const entries = await storedSetups(bus);
  const claimed = new Set(entries.flatMap(({ label, parts }) => [label, ...parts]));
  for (const name of blobs.filter((each) => isSetupBlob(each) && !claimed.has(each)))
    if (!(await newerIn(bus, [name], new Date(now - GRACE_MS))).length) await bus.blobs.remove(name);
  for (const entry of entries) {
    if (now - entry.usedAt <= toMs(keep.cacheAge) && (await storageOf(bus.connection)).bytes <= keep.mostBytes) return;
    await removeSetup(bus, entry);
  }
}

async function newerIn({ blobs }: Bus, names: string[], than: Date): Promise<{ bytes: number }[]> {
  const found = await Promise.all(names.map((name) => blobs.about(name)));
  return found.flatMap((blob) => (blob && blob.at >= than ? blob : []));
}

function endOf({ endedAt, createdAt }: RunState): number {
  return Date.parse(endedAt ?? createdAt);
}

function uploadOf({ repository }: RunState): string {
  return folderOf(repository.upload ?? "");
}

function isUpload(name: string): boolean {
  return name.startsWith(blobNames.uploads);
}

/** The blobs go last, because it is by them that the rest is found if this is cut short. */
async function removeFolder(bus: Bus, folder: string, names: string[]): Promise<void> {
  if (RUN_ID.test(folder)) {
    await Promise.all([bus.events.remove(folder), removeJournals(bus.connection, folder)]);
    await Promise.all([bus.channels.remove(folder), bus.spend.delete(folder)]);
  }
  for (const name of names) await bus.blobs.remove(name);
}

function groupByFolder(names: string[]): Map<string, string[]> {
  const folders = new Map<string, string[]>();
  for (const name of names) {
    const known = folders.get(folderOf(name));
    if (known) known.push(name);
    else folders.set(folderOf(name), [name]);
  }
  return folders;
}

/** A run's id, or the folder of one upload. */
function folderOf(name: string): string {
  return name.split("/", isUpload(name) ? 2 : 1).join("/");
}
