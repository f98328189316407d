import * as z from "zod";
import { digest } from "../../infra/system/files.ts";
import { Severity } from "../../schemas/results/review.ts";
import type { FiledIssue, Suspicion } from "../../schemas/suspicion.ts";
import type { Step } from "../step.ts";

/** What patrols have made of one suspicion. If it is lost, that costs a verdict: the tracker knows what was filed. */
const Case = z.object({
  /** `state` is a digest of the suspicion's. It is `unjudged` if the patroller passed over it. */
  verdict: z
    .object({
      run: z.string(),
      at: z.string(),
      state: z.string(),
      outcome: z.enum(["confirmed", "dismissed", "unjudged"]),
      severity: Severity,
      reason: z.string(),
    })
    .optional(),
  issue: z.object({ run: z.string(), place: z.string(), url: z.string(), isNew: z.boolean() }).optional(),
});
export type Case = z.infer<typeof Case>;

/** The same in every clone, and whatever a model says. */
export function markerOf({ run }: Step, { kind, subject }: Suspicion): string {
  return `patrol/${kind}/${digest(run.repository.dir, subject)}`;
}

/** What still holds: a verdict on the same state, and an issue where this run would file. A dry run heeds any issue. */
export async function readCase(step: Step, suspicion: Suspicion): Promise<Case> {
  const { verdict, issue } =
    Case.safeParse(await step.bus.memos.get(keyOf(step, markerOf(step, suspicion)))).data ?? {};
  return {
    verdict: verdict?.state === suspicion.state ? verdict : undefined,
    issue: !step.run.settings.filing || issue?.place === placeOf(step) ? issue : undefined,
  };
}

export async function noteInCase(step: Step, marker: string, news: Case): Promise<void> {
  await step.bus.memos.update(keyOf(step, marker), (known) => ({ ...known, ...news }));
}

export function noteIssue(step: Step, marker: string, { url, isNew }: FiledIssue): Promise<void> {
  return noteInCase(step, marker, { issue: { run: step.run.id, place: placeOf(step), url, isNew } });
}

function keyOf({ run }: Step, marker: string): string {
  return `patrol.${digest(run.repository.id, marker)}`;
}

function placeOf({ run }: Step): string {
  return digest(run.settings.filing);
}
