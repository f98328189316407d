import type { CacheEvent, Difference, Facts, Label } from "../../schemas/cache.ts";
import { differencesLine, madeBy } from "../../schemas/cache-wording.ts";
import { clip } from "../../schemas/text.ts";
import { recentLayers } from "./setup-layers.ts";
import type { Site } from "./site.ts";

const MOST_COMPARED = 20;
const MOST_DIFFERENCES = 50;
const VALUE_CHARS = 500;

export type Explanation = Pick<CacheEvent, "text" | "maker" | "differences">;

/** Compares with the nearest entry of the disk and the store. */
export async function explainMiss(site: Site, facts: Facts): Promise<Explanation> {
  const layers = await recentLayers(site.home, site.run.repository.id, MOST_COMPARED);
  const stored = (await site.store?.labels(MOST_COMPARED)) ?? [];
  const labels = [...stored, ...layers.map(({ label }) => label)];
  const compared = labels.map(({ maker, facts: theirs }) => ({ maker, differences: differencesOf(theirs, facts) }));
  const [nearest] = compared.sort((a, b) => a.differences.length - b.differences.length);
  if (!nearest)
    return {
      text: `${site.store ? "neither this disk nor the store has an" : "this disk has no"} entry for this repository`,
    };
  const { maker, differences } = nearest;
  if (differences.length === 0)
    return { maker, text: `an entry has the same inputs (${madeBy(maker)}), but this run does not trust that commit` };
  return {
    maker,
    differences: differences.slice(0, MOST_DIFFERENCES),
    text: `${differencesLine(differences)} since the nearest entry, ${madeBy(maker)}`,
  };
}

/** For an entry with the right manifests, whose set-up read files that differ in `commit`. */
export async function explainStale(site: Site, { reads, maker }: Label, commit: string): Promise<Explanation> {
  const { git } = site.repository;
  // This worker may never have had the entry's commit.
  const listing = (await git.maybe(["diff-tree", "-r", "-z", "--no-renames", maker.commit, commit])) ?? "";
  const read = new Set(reads.paths);
  const differences = [...listing.matchAll(/:\d+ \d+ (\w+) (\w+) (\w)\0([^\0]+)\0/g)]
    .filter(([, , , , path = ""]) => read.has(path))
    .map(([, was = "", now = "", status, path]) => ({ input: `file ${path}`, was, now: status === "D" ? null : now }))
    .slice(0, MOST_DIFFERENCES);
  const what = differencesLine(differences) || "some have changed";
  return {
    maker,
    differences,
    text: `of the files that set-up read, ${what} since the nearest entry, ${madeBy(maker)}`,
  };
}

function differencesOf(was: Facts, now: Facts): Difference[] {
  const shown = (value: string | undefined): string | null => (value === undefined ? null : clip(value, VALUE_CHARS));
  return [...new Set([...Object.keys(now), ...Object.keys(was)])]
    .filter((input) => was[input] !== now[input])
    .map((input) => ({ input, was: shown(was[input]), now: shown(now[input]) }));
}
