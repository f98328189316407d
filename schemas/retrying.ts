import { hasFailed } from "./check-rules.ts";
import type { ReasonCode } from "./failure.ts";
import { findingLine } from "./finding-rules.ts";
import type { RunState } from "./run-state.ts";
import { bullets, clip, listSome, oneLine, paragraphs } from "./text.ts";

export const MOST_TRIES = 3;

const LESSON_CHARS = 4000;
/** The rest need a person: a budget, a key, a set-up, push rights, or their own decision. */
const CURABLE: ReasonCode[] = ["checks", "review", "stuck", "no-change", "lost", "internal"];
const STRONGER: Record<string, string> = {
  ...{ fast: "standard", light: "standard" },
  ...{ fix: "full", standard: "full", tdd: "full" },
};

/** Why these tries at an issue are not followed by another. Nothing if they are. Early ones may have been deleted. */
export function whyNoRetry(tries: (RunState | undefined)[]): string | undefined {
  const last = tries.at(-1);
  if (!last) return undefined;
  const { id, status, reason, pullRequest } = last;
  if (status !== "failed") return `${id} is ${status}.`;
  if (pullRequest || !reason || !CURABLE.includes(reason.code))
    return `${id} failed (${reason?.code}), which a retry cannot cure.`;
  return tries.length < MOST_TRIES
    ? undefined
    : `${id} failed (${reason.code}), and was the last of ${MOST_TRIES} tries.`;
}

/** A retry has the large model do the work. Once that has been tried, or if there is none, it has more stages too. */
export function retryPipeline({ pipeline, settings: { models, isEscalated } }: RunState): string {
  const hasLarger = !models.medium || String(models.large ?? models.medium) !== String(models.medium);
  return (hasLarger && !isEscalated ? undefined : STRONGER[pipeline]) ?? pipeline;
}

/** What the next try is told of a failed one. `summary` is the last word of whoever wrote the change. */
export function lessonOf({ id, reason, checks, findings, work }: RunState, summary?: string): string {
  const failed = checks.filter(hasFailed).map(({ name, detail = "" }) => oneLine(`${name}: ${detail}`, 300));
  const lesson = paragraphs(
    `An earlier run (${id}) failed at this task. Its work is not in your workspace.`,
    clip(reason?.message ?? "", 1500),
    summary && `What it tried, in its own words: ${oneLine(summary, 800)}`,
    work?.files[0] &&
      `It changed ${listSome(
        work.files.map(({ path }) => path),
        10,
      )}.`,
    bullets("Checks that failed:", failed),
    bullets("Findings that stayed open:", findings.filter(({ status }) => status === "open").map(findingLine)),
  );
  return clip(lesson, LESSON_CHARS);
}
