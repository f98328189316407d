import * as z from "zod";
import { CheckResult } from "../check-result.ts";
import { Work } from "../work.ts";
import { CheckView, ComponentStatus, FindingView, RunView, UsageView } from "./run.ts";

const Texts = z.array(z.string());

export const Span = z.object({
  kind: z.enum(["agent", "commands", "person", "task"]),
  name: z
    .string()
    .describe("The id of an agent or of a batch's task, `setup`, `base`, `checks`, `waiting` or `paused`."),
  startedAt: z.string(),
  endedAt: z.string().nullable(),
  critical: z
    .boolean()
    .describe("It is on the critical path: the chain of spans that each ended last before the next began."),
});
export type Span = z.infer<typeof Span>;

const ComponentDetail = z.object({
  id: z.string(),
  title: z.string(),
  status: ComponentStatus,
  why: z.string().optional(),
  dependsOn: Texts,
  files: Texts,
  agents: Texts,
});

/** A run, with what a person needs to supervise it. */
export const RunDetail = z.object({
  run: RunView,
  verdict: z.string().describe("How it stands, in the words of `waggle status`."),
  next: Texts.describe("The commands to type next."),
  task: z.string(),
  plan: z.string().nullable().describe("As plain text."),
  limits: z.object({ usd: z.number(), calls: z.number() }),
  pausing: z.boolean(),
  files: Work.shape.files,
  components: z.array(ComponentDetail),
  findings: z.array(FindingView.extend({ detail: z.string(), agents: Texts })),
  baseline: z.array(CheckView).describe("The checks on the base."),
  timeline: z.array(Span),
  spend: z.array(UsageView.extend({ role: z.string() })).describe("By role, the dearest first."),
  notices: Texts,
});
export type RunDetail = z.infer<typeof RunDetail>;

const Png = z.string().nullable().describe("A PNG in base64.");

export const CheckDetail = CheckView.extend({
  ...CheckResult.pick({ tests: true, tookMs: true, violations: true }).shape,
  output: z.string(),
  screenshot: Png,
  phoneScreenshot: Png,
});
export type CheckDetail = z.infer<typeof CheckDetail>;

export const DiffView = z.object({
  id: z.string(),
  base: z.string(),
  head: z.string(),
  diff: z.string(),
  cut: z.boolean().describe("The patch is too long, and this is only its start. `waggle diff` prints all of it."),
});
export type DiffView = z.infer<typeof DiffView>;
