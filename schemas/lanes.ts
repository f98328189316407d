import type { Daemon } from "./daemon.ts";
import { hasLabel } from "./issue-clues.ts";
import { AUTO } from "./pipeline-rules.ts";
import { fitsPattern } from "./text.ts";

export interface Lane {
  pipeline: string;
  why: string;
}

type Rules = Pick<Daemon, "settings" | "choices" | "tuning">;

const BY_LABEL = { hotfix: "hotfix", incident: "hotfix", security: "enterprise" };

/** The pipeline for an issue. `configured` is the one in its repository's `waggle.yaml`. */
export function laneOf({ settings, choices, tuning }: Rules, labels: string[], score: number, configured = AUTO): Lane {
  const fits = (pattern: string, label: string): boolean => fitsPattern(pattern.toLowerCase(), label.toLowerCase());
  const byLabel =
    Object.entries(BY_LABEL).find(([name]) => hasLabel(labels, name)) ??
    Object.entries(settings.pipelines).find(([pattern]) => labels.some((label) => fits(pattern, label)));
  if (byLabel) return { pipeline: byLabel[1], why: `the label ${byLabel[0]}` };
  if (tuning.pipeline) return { pipeline: tuning.pipeline, why: "self-tuning" };
  const { pipeline = configured } = choices;
  if (pipeline !== AUTO) return { pipeline, why: choices.pipeline ? "--pipeline" : "waggle.yaml" };
  if (settings.modelTriage || tuning.modelTriage) return { pipeline: AUTO, why: "model triage" };
  return { pipeline: score >= 70 ? "fast" : score >= 40 ? "standard" : "full", why: "the score" };
}

/** Such an issue may take one slot more than there are. */
export function isUrgent(labels: string[]): boolean {
  return hasLabel(labels, "hotfix", "incident", "p0", "urgent");
}
