import { formatMs, toMs } from "../../schemas/duration.ts";
import type { Followed, Sight } from "../../schemas/following.ts";
import { DEFAULT_FOLLOWING } from "../../schemas/following-rules.ts";
import type { Run } from "../run.ts";
import { isDone, markDone, pullEvent, pullOf, rulesOf } from "./progress.ts";

/** What is due once for each head. None is a condition of the merge, so one that fails holds nothing up. */
export function choresOf(run: Run, sight: Sight): (() => Promise<void>)[] {
  const { number, ours, isOurs } = pullOf(run);
  const { bots, objectors, isCleanByBots } = sight;
  const isAwaited = bots.length + objectors.length > 0;
  const chores: [Followed["done"][number], boolean, () => unknown][] = [
    ["description", isOurs, () => run.steps.describePull(run.context, number)],
    ["bots", true, () => isAwaited && run.steps.askForReviews(run.context, number, { bots, objectors })],
    ["threads", isCleanByBots, () => run.steps.resolveThreads(run.context, number, ours)],
    ["no-ci", sight.ci === "none" && Date.now() - pullOf(run).pushedAt >= graceOf(run), () => reportNoCi(run)],
  ];
  return chores
    .filter(([name, isDue]) => isDue && !isDone(run, name))
    .map(([name, , chore]) => async () => {
      await chore();
      markDone(run, name);
    });
}

function graceOf(run: Run): number {
  return toMs(rulesOf(run).follow.ciGrace ?? DEFAULT_FOLLOWING.ciGrace);
}

function reportNoCi(run: Run): void {
  const text = `There is no CI result after ${formatMs(graceOf(run))}. No CI is not green, so merging is up to a person.`;
  run.update({}, pullEvent(run, "no-ci", text));
}
