import type { Difference, Maker } from "./cache.ts";
import { oneLine } from "./text.ts";
import type { ErrandWording } from "./wording.ts";

const MOST_NAMED = 5;

export const WARM_TASK = "Warm the set-up cache";

export const CACHE_WORDING: Record<string, ErrandWording> = {
  warm: {
    done: ({ stages, base }) => {
      const reason = stages.find(({ status }) => status === "skipped")?.reason;
      return reason ? `Done. ${reason}` : `Done. The store holds the set-up of ${base.slice(0, 12)}.`;
    },
    rows: () => ({}),
    next: ({ id, status }) => (status === "done" ? [`waggle cache inspect ${id}`] : undefined),
  },
};

export function madeBy({ commit, run, worker, at }: Maker): string {
  return `made from ${commit.slice(0, 12)} by ${run}${worker ? ` on ${worker}` : ""} at ${at.slice(0, 16).replace("T", " ")} UTC`;
}

export function differencesLine(differences: Difference[]): string {
  const named = differences.slice(0, MOST_NAMED).map(({ input, was, now }) => {
    if (was === null || now === null) return `${input} is ${was === null ? "new" : "gone"}`;
    return input.startsWith("file ")
      ? `${input} has changed`
      : `${input} was "${oneLine(was, 80)}" and is "${oneLine(now, 80)}"`;
  });
  return named.join(", ") + (differences.length > MOST_NAMED ? ", and more" : "");
}
