import { toMs } from "../../schemas/duration.ts";
import type { Keep } from "../../schemas/home-config.ts";
import { RUN_ID } from "../../schemas/names.ts";
import { hasEnded, type RunState } from "../../schemas/run-state.ts";
import { toBytes } from "../../schemas/size.ts";
import { blobNames } from "./blobs.ts";
import type { Bus } from "./bus.ts";
import { removeJournals } from "./journal.ts";
import { storageOf } from "./layout.ts";

/** Its owner may not have fetched it yet, so a run that ended this recently never goes to make room. */
const GRACE_MS = 3_600_000;
/** What no run names may belong to one that is starting. An upload is used again only on the day that it is made. */
const UNCLAIMED_MS = 2 * 86_400_000;

/** Deletes the ended runs that are too old or too much, the oldest first, and what no run needs. Returns how many. */
export async function collectRuns(bus: Bus, keep: Keep, now = Date.now()): Promise<number> {
  const folders = groupByFolder(await bus.blobs.names());
  const endOf = ({ endedAt, createdAt }: RunState): number => Date.parse(endedAt ?? createdAt);
  const ended = (await bus.runs.values()).filter(({ status }) => hasEnded(status)).sort((a, b) => endOf(a) - endOf(b));
  const isTooMuch = async (): Promise<boolean> => (await storageOf(bus.connection)).bytes > toBytes(keep.runSize);
  let count = 0;
  for (const run of ended) {
    const ageMs = now - endOf(run);
    if (ageMs <= toMs(keep.runAge) && (ageMs <= GRACE_MS || !(await isTooMuch()))) break;
    // It may have been resumed meanwhile.
    if (!(await bus.runs.deleteIf(run.id, ({ step }) => step === run.step))) continue;
    await removeFolder(bus, run.id, folders.get(run.id) ?? []);
    count++;
  }
  await removeUnclaimed(bus, new Date(now - UNCLAIMED_MS));
  await bus.memos.deleteOlder(new Date(now - toMs(keep.runAge)));
  return count;
}

async function removeUnclaimed(bus: Bus, before: Date): Promise<void> {
  const folders = groupByFolder(await bus.blobs.names());
  const claimed = new Set(
    (await bus.runs.values()).flatMap(({ id, repository }) => [id, folderOf(repository.upload ?? "")]),
  );
  for (const [folder, names] of folders) {
    if (claimed.has(folder) || !(RUN_ID.test(folder) || folder.startsWith(blobNames.uploads))) continue;
    const times = await Promise.all(names.map((name) => bus.blobs.storedAt(name)));
    if (times.every((time) => !time || time < before)) await removeFolder(bus, folder, names);
  }
  await bus.blobs.removeFragments(before);
  await bus.marks.removeOlder(before);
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
  return name.split("/", name.startsWith(blobNames.uploads) ? 2 : 1).join("/");
}
