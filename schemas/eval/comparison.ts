import { sum } from "../figures.ts";
import { plural } from "../text.ts";
import { byTask } from "./report.ts";
import { chanceOf } from "./statistics.ts";
import { isFalselyVerified, isJudged, type Trial } from "./trial.ts";

/** There are two ways to be better, so a change that does nothing passes at most one time in twenty. */
const MOST_CHANCE = 0.025;
const LEAST_SAVING = 0.1;
/** With fewer tasks, even a win on every one would be too likely a chance. */
export const FEWEST_TASKS = Math.ceil(-Math.log2(MOST_CHANCE));

interface Tally {
  wins: number;
  losses: number;
  chance: number;
}

export interface Comparison {
  isBetter: boolean;
  why: string;
  /** The tasks that were solved more and less often, and those that took fewer and more model calls. */
  solved: Tally;
  calls: Tally;
}

/** Compares the runs of the same tasks before and after a change, task by task. */
export function compare(before: Trial[], after: Trial[]): Comparison {
  const tally = (measure: (trial: Trial) => number | boolean): Tally => {
    const earlier = byTask(before, measure);
    const gains = [...byTask(after, measure)].map(([task, value]) => value - (earlier.get(task) ?? value));
    const [wins, losses] = [gains.filter((gain) => gain > 0).length, gains.filter((gain) => gain < 0).length];
    return { wins, losses, chance: chanceOf(wins, losses) };
  };
  const tallies = { solved: tally(({ verdict }) => verdict === "solved"), calls: tally(({ usage }) => -usage.calls) };
  const [isBetter, why] = ruling(before, after, tallies);
  return { isBetter, why, ...tallies };
}

function ruling(
  before: Trial[],
  after: Trial[],
  { solved, calls }: Pick<Comparison, "solved" | "calls">,
): [boolean, string] {
  const change = (measure: (trial: Trial) => number | boolean, share = 1): number => {
    const total = (trials: Trial[]): number => sum(trials.map((trial) => Number(measure(trial))));
    return total(after) - total(before) * share;
  };
  const solving = `it solves ${plural(solved.wins, "task")} more often and ${solved.losses} less often`;
  const saving = `takes fewer calls on ${plural(calls.wins, "task")} and more on ${calls.losses}`;
  if (before.length !== after.length || ![...before, ...after].every(isJudged))
    return [false, "not every run has been judged"];
  if (change(isFalselyVerified) > 0) return [false, "more runs are falsely verified"];
  if (solved.chance <= MOST_CHANCE && change(({ verdict }) => verdict === "solved") > 0) return [true, solving];
  const isCheaper =
    calls.chance <= MOST_CHANCE &&
    change(({ usage }) => usage.calls, 1 - LEAST_SAVING) <= 0 &&
    change(({ usage }) => usage.inputTokens + usage.outputTokens) <= 0;
  const solvesAsMuch = solved.losses === 0 && after.some(({ verdict }) => verdict === "solved");
  if (isCheaper && solvesAsMuch) return [true, `it loses no task, and ${saving}`];
  return [false, `${solving}, and ${saving}, which is not enough to show a gain`];
}
