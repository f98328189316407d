import * as z from "zod";
import { ANALYSIS_BRIEFS } from "./analysis/briefs.ts";
import { briefKind as kind } from "./brief-kind.ts";
import { CheckResult } from "./check-result.ts";
import { CREATE_BRIEFS } from "./create/briefs.ts";
import { Environment } from "./environment.ts";
import type { Finding } from "./finding.ts";
import { SeenPage } from "./page.ts";
import { REVIEW_BRIEFS } from "./review/briefs.ts";
import { SPEC_BRIEFS } from "./spec/briefs.ts";

/** Findings are named by their ids. */
const findings = z.array(z.string());

/** What an agent is asked to do next. It holds references; the agent's activity turns them into words. */
export const Brief = z.discriminatedUnion("kind", [
  kind("environment", { tried: Environment, results: z.array(CheckResult) }),
  kind("triage", {}),
  kind("research", { angle: z.enum(["code", "tests", "dependencies", "web"]) }),
  kind("diagnose", {}),
  kind("design", {}),
  /** With findings, there is an earlier plan, and it has been built. */
  kind("plan", { findings, stages: z.array(z.string()), thorough: z.boolean() }),
  kind("critique", { plan: z.string(), findings }),
  kind("accept", {}),
  /** `onBase` holds the checks that fail on the base, where that is known already. */
  kind("task", { onBase: z.array(CheckResult) }),
  kind("repair", { failed: z.array(CheckResult), leftOut: z.array(z.string()), lastTry: z.boolean() }),
  /** With `branch`, it is that branch which is merged in, and no component. `incoming` names its stored log. */
  kind("conflict", {
    paths: z.array(z.string()),
    commit: z.string(),
    branch: z.string().optional(),
    incoming: z.string().optional(),
  }),
  /** The work of a batch's run `child` fails the checks once it is merged onto `onto`. */
  kind("join", { child: z.string(), onto: z.string(), failed: z.array(CheckResult), lastTry: z.boolean() }),
  kind("judge", { commits: z.array(z.string()) }),
  kind("validate", {}),
  /** `since` is the commit to compare with. */
  kind("review", {
    since: z.string(),
    isRepeat: z.boolean(),
    checks: z.string(),
    findings,
    screenshots: z.array(SeenPage).optional(),
  }),
  kind("fix", { findings, isOnPullRequest: z.boolean().optional() }),
  kind("simplify", {}),
  kind("docs", { findings }),
  /** `docket` names the stored suspicions. */
  kind("patrol", { docket: z.string() }),
  /** The last result is sent back. */
  kind("again", { text: z.string(), findings }),
  ...ANALYSIS_BRIEFS,
  ...REVIEW_BRIEFS,
  ...SPEC_BRIEFS,
  ...CREATE_BRIEFS,
]);
export type Brief = z.infer<typeof Brief>;
export type BriefOf<Kind extends Brief["kind"]> = Extract<Brief, { kind: Kind }>;

/** One stretch of an agent's conversation, from a brief to a result. */
export const Assignment = z.object({
  agent: z.string(),
  role: z.string(),
  round: z.number(),
  brief: Brief,
  /** The component that it is about. */
  part: z.string().optional(),
  /** The commit that the files are taken from, and the one that a writer's commit goes on top of. */
  from: z.string(),
  onto: z.string(),
  /** The round in which the work on that commit began. */
  since: z.number(),
});
export type Assignment = z.infer<typeof Assignment>;

/** An agent's latest assignment. One with a `key` is not given again for the same key. */
export const AgentState = Assignment.extend({
  key: z.string().optional(),
  finished: z.boolean(),
  commit: z.string().optional(),
  /** The name of its last result. */
  ref: z.string().optional(),
});
export type AgentState = z.infer<typeof AgentState>;

/** The stored results that later agents build on. */
export const Papers = z.object({
  research: z.array(z.string()).optional(),
  diagnosis: z.string().optional(),
  design: z.object({ ref: z.string(), choice: z.number() }).optional(),
  plan: z.string().optional(),
  /** For a task of a batch: a text on what it builds on, and on earlier tries. */
  background: z.string().optional(),
});
export type Papers = z.infer<typeof Papers>;

/** What the run knows, as far as an agent may be told it. */
export interface Dossier {
  papers: Papers;
  /** What a person has said since they gave the task. */
  guidance: string[];
  /** The acceptance tests, and whether this agent may change them. */
  frozen: string[];
  mayThaw: boolean;
  /** The results of those who wrote the change. */
  notes: { agent: string; ref: string; commit?: string }[];
  /** A docs stage is still to come. */
  docsFollow: boolean;
  /** The findings that the brief names. */
  findings: Finding[];
}
