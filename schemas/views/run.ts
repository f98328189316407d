import * as z from "zod";
import { CheckResult } from "../check-result.ts";
import { Finding } from "../finding.ts";
import { Followed } from "../following.ts";
import { Guard } from "../guard.ts";
import { IssueRef } from "../issue.ts";
import { RiskTier } from "../policy.ts";
import { RunState } from "../run-state.ts";
import { Signed } from "../statement.ts";
import { Usage } from "../usage.ts";
import { AnalysisView, AssessmentView, CreationView, PlanningView, SpecView, TaskView } from "./errands.ts";

export const ComponentStatus = z.enum(["pending", "done", "failed", "blocked"]);
export type ComponentStatus = z.infer<typeof ComponentStatus>;

export const CheckView = CheckResult.pick({
  name: true,
  status: true,
  commit: true,
  required: true,
  detail: true,
  secrets: true,
});

export const FindingView = Finding.omit({ topic: true, sources: true, claim: true });

export const UsageView = Usage.omit({ knownUsd: true, unpricedCalls: true }).extend({
  usd: z.number().nullable().describe("Null if the price of any call is unknown."),
});
export type UsageView = z.infer<typeof UsageView>;

const { id, title, status, reason, question, pipeline, priority, pool, base, head, stages } = RunState.shape;
const { gaps, built, release, createdAt, endedAt } = RunState.shape;

/** A run as users and their programs see it. Fields may be added, and are never renamed or removed. */
export const RunView = z
  .object({
    ...{ id, title, status, reason, question, pipeline, priority, pool, base, head, stages },
    ...{ gaps, built, release, createdAt, endedAt },
    repository: z.string(),
    branch: z.string().nullable(),
    verified: z.boolean().describe("A command check ran on the head, and every required check passed there."),
    untested: z.boolean().describe("The checks that count tests ran none."),
    pullRequest: Followed.pick({ number: true, url: true, state: true }).nullable(),
    issue: IssueRef.omit({ site: true }).nullable(),
    checks: z.array(CheckView),
    tier: RiskTier.nullable().describe("The change's risk tier, once the head has been checked."),
    guard: Guard.nullable(),
    evidence: z.array(Signed.omit({ envelope: true })).describe("The signed statements, by their SHA-256."),
    findings: z.array(FindingView),
    components: z.array(z.object({ id: z.string(), title: z.string(), status: ComponentStatus })),
    agents: z.array(z.object({ id: z.string(), role: z.string(), working: z.boolean() })),
    children: z.array(z.string()),
    parent: z.string().nullable().describe("The batch that started it."),
    tasks: z.array(TaskView).optional(),
    analysis: AnalysisView.optional(),
    review: AssessmentView.optional(),
    planning: PlanningView.optional(),
    spec: SpecView.optional(),
    creation: CreationView.optional(),
    usage: UsageView,
  })
  .meta({ id: "Run" });
export type RunView = z.infer<typeof RunView>;
