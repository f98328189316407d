import type { Tuning } from "./daemon.ts";
import { HOUR_MS } from "./duration.ts";
import { formatShare, formatSpan } from "./figures.ts";
import { plural } from "./text.ts";
import type { Metrics } from "./views/metrics.ts";

/** A rate or a median of fewer says too little to act on. */
const LEAST_SAMPLES = 5;

export const AUTO_MERGE = 'Consider "merge: auto": there is less than one deployment a day.';
export const AUTO_ROLLBACK =
  "Consider rolling back automatically: a failed deployment takes over two hours to restore.";

/** The daemon's own settings, and the bounds that tuning keeps to. */
export interface TuningSettings {
  slots: number;
  intervalMs: number;
  mostSlots: number;
  leastIntervalMs: number;
}

/** What a figure calls for. A rule with too little data has no verdict, and so leaves its settings as they are. */
type Verdict = { figure: string; change: Partial<Tuning> } | undefined;

/** The next tuning, and a sentence for each thing that it changes. */
export function tuned(
  metrics: Metrics,
  settings: TuningSettings,
  before: Tuning,
): { tuning: Tuning; reasons: string[] } {
  let tuning = before;
  const reasons: string[] = [];
  for (const rule of [byFailures, byLeadTime, byDeployments, byRestoring]) {
    const verdict = rule(metrics, tuning, settings);
    if (!verdict) continue;
    const next = { ...tuning, ...verdict.change };
    reasons.push(...changesOf(tuning, next, settings).map((change) => `${verdict.figure}, so ${change}.`));
    tuning = next;
  }
  return { tuning, reasons };
}

/** The worse of two rates counts: that of runs, and that of deployments. */
function byFailures({ total: { runs }, dora }: Metrics): Verdict {
  const [worst] = [
    { noun: "run", failed: runs.failed, count: runs.done + runs.failed },
    { noun: "deployment", ...dora.changeFailureRate },
  ]
    .filter(({ count }) => count >= LEAST_SAMPLES)
    .sort((a, b) => b.failed / b.count - a.failed / a.count);
  if (!worst) return undefined;
  const rate = worst.failed / worst.count;
  return {
    figure: `${formatShare(rate)} of ${plural(worst.count, worst.noun)} failed`,
    change: { pipeline: rate > 0.4 ? "full" : undefined, addsReview: rate > 0.2 },
  };
}

function byLeadTime({ dora: { leadTime } }: Metrics, before: Tuning, settings: TuningSettings): Verdict {
  if (leadTime.medianMs === null || leadTime.count < LEAST_SAMPLES) return undefined;
  const slots = Math.min((before.slots ?? settings.slots) + 1, settings.mostSlots);
  const intervalMs = Math.max(Math.ceil((before.intervalMs ?? settings.intervalMs) / 2), settings.leastIntervalMs);
  const isSlow = leadTime.medianMs > 4 * HOUR_MS;
  return {
    figure: `The lead time is ${formatSpan(leadTime.medianMs)}`,
    change: {
      slots: isSlow && slots > settings.slots ? slots : undefined,
      intervalMs: isSlow && intervalMs < settings.intervalMs ? intervalMs : undefined,
      modelTriage: leadTime.medianMs > 2 * HOUR_MS,
    },
  };
}

/** Without finished work there is nothing that could have been merged. */
function byDeployments({ total: { runs }, dora: { deployments }, days }: Metrics, before: Tuning): Verdict {
  if (Math.max(runs.done + runs.open, deployments.count) < LEAST_SAMPLES) return undefined;
  return {
    figure: `${plural(deployments.count, "deployment")} succeeded in ${plural(days, "day")}`,
    change: recommending(before, AUTO_MERGE, deployments.perDay < 1),
  };
}

/** Failures are rare, so one is enough, and enough deployments with none withdraw the advice. */
function byRestoring({ dora: { timeToRestore, deployments } }: Metrics, before: Tuning): Verdict {
  const { medianMs, unrestored } = timeToRestore;
  const isSlow = medianMs !== null && medianMs > 2 * HOUR_MS;
  if (medianMs === null ? deployments.count < LEAST_SAMPLES : unrestored > 0 && !isSlow) return undefined;
  return {
    figure:
      medianMs === null
        ? `None of ${plural(deployments.count, "deployment")} failed`
        : `The time to restore is ${formatSpan(medianMs)}`,
    change: recommending(before, AUTO_ROLLBACK, isSlow),
  };
}

function recommending({ recommendations }: Tuning, advice: string, isDue: boolean): Partial<Tuning> {
  if (recommendations.includes(advice) === isDue) return {};
  return { recommendations: isDue ? [...recommendations, advice] : recommendations.filter((each) => each !== advice) };
}

function changesOf(before: Tuning, after: Tuning, settings: TuningSettings): string[] {
  const was = describe(before, settings);
  return describe(after, settings).filter((words, index) => words !== was[index]);
}

function describe(tuning: Tuning, settings: TuningSettings): string[] {
  const advises = (advice: string): string => (tuning.recommendations.includes(advice) ? "is" : "is no longer");
  return [
    tuning.pipeline ? `runs use the pipeline ${tuning.pipeline}` : "the pipeline is chosen as usual again",
    tuning.addsReview ? "review is added to every run" : "review is no longer added",
    `the daemon has ${plural(tuning.slots ?? settings.slots, "slot")}`,
    `the daemon polls every ${formatSpan(tuning.intervalMs ?? settings.intervalMs)}`,
    tuning.modelTriage ? "model triage chooses the pipeline" : "model triage is as configured again",
    `auto-merge ${advises(AUTO_MERGE)} recommended`,
    `auto-rollback ${advises(AUTO_ROLLBACK)} recommended`,
  ];
}
