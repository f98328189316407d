import { meanOf } from "../figures.ts";
import { shownUsage } from "../run-view.ts";
import { sumUsage, usdOf } from "../usage.ts";
import type { RunView } from "../views/run.ts";
import { averageOf, type Estimate, rateOf } from "./statistics.ts";
import { groupsOf, isFalselyVerified, isJudged, type Trial } from "./trial.ts";

/** How one pipeline and model have done. A figure of nothing, or of something unknown, is null. */
export interface ArmReport extends Pick<Trial, "pipeline" | "model"> {
  solved: number;
  unsolved: number;
  unjudged: number;
  unfinished: number;
  falselyVerified: number;
  /** Shares of the judged runs. */
  solvedRate: Estimate | null;
  falselyVerifiedRate: Estimate | null;
  /** Means over the finished runs. */
  usdPerRun: Estimate | null;
  msPerRun: Estimate | null;
  usage: RunView["usage"];
}

export interface TrialReport extends Omit<Trial, "usage" | "finished"> {
  verified: boolean;
  falselyVerified: boolean;
  reason: string | null;
  usage: RunView["usage"];
  ms: number | null;
}

export interface EvalReport {
  arms: ArmReport[];
  runs: TrialReport[];
  usage: RunView["usage"];
}

export function reportOf(trials: Trial[]): EvalReport {
  return {
    arms: groupsOf(trials, ({ pipeline, model }) => `${pipeline} ${model}`).map(armReport),
    runs: trials.map(trialReport),
    usage: shownUsage(sumUsage(trials.map(({ usage }) => usage))),
  };
}

/** Files for SWE-bench's harness by their names, one for each pipeline, model and repeat. */
export function predictionsOf(trials: Trial[]): Record<string, string> {
  const files: Record<string, string> = {};
  for (const group of groupsOf(trials, ({ pipeline, model, repeat }) => `${pipeline} ${model} ${repeat}`)) {
    const [{ pipeline, model, repeat }] = group;
    let name = `waggle--${pipeline}--${model}${repeat > 1 ? `--${repeat}` : ""}`.replace(/[^\w.-]/g, "_").slice(0, 200);
    while (`${name}.jsonl` in files) name += "_";
    const lines = group.map(({ task, finished }) => {
      const patch = finished && Buffer.from(finished.patch, "base64").toString();
      return finished ? `${JSON.stringify({ instance_id: task, model_name_or_path: name, model_patch: patch })}\n` : "";
    });
    files[`${name}.jsonl`] = lines.join("");
  }
  return files;
}

/** Each task's mean over its runs. */
export function byTask(trials: Trial[], measure: (trial: Trial) => number | boolean): Map<string, number> {
  const groups = groupsOf(trials, ({ task }) => task);
  return new Map(groups.map((group) => [group[0].task, meanOf(group.map((trial) => Number(measure(trial))))]));
}

function armReport(trials: [Trial, ...Trial[]]): ArmReport {
  const [{ pipeline, model }] = trials;
  const count = (wanted: Trial["verdict"]): number => trials.filter(({ verdict }) => verdict === wanted).length;
  const rate = (holds: (trial: Trial) => boolean): Estimate | null =>
    rateOf([...byTask(trials.filter(isJudged), holds).values()]);
  const ended = trials.filter(({ finished }) => finished);
  const average = (amount: (trial: Trial) => number): Estimate | null => averageOf([...byTask(ended, amount).values()]);
  const isPriced = ended.every(({ usage }) => usdOf(usage) !== null);
  return {
    ...{ pipeline, model, solved: count("solved"), unsolved: count("unsolved") },
    ...{ unjudged: count("unjudged"), unfinished: count("unfinished") },
    falselyVerified: trials.filter(isFalselyVerified).length,
    solvedRate: rate(({ verdict }) => verdict === "solved"),
    falselyVerifiedRate: rate(isFalselyVerified),
    usdPerRun: isPriced ? average(({ usage }) => usage.knownUsd) : null,
    msPerRun: average(({ finished }) => finished?.workingMs ?? 0),
    usage: shownUsage(sumUsage(trials.map(({ usage }) => usage))),
  };
}

function trialReport(trial: Trial): TrialReport {
  const { usage, finished, ...rest } = trial;
  return {
    ...rest,
    verified: finished?.isClaimed ?? false,
    falselyVerified: isFalselyVerified(trial),
    reason: finished?.reason ?? null,
    usage: shownUsage(usage),
    ms: finished?.workingMs ?? null,
  };
}
