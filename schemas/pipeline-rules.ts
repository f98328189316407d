import { ERRANDS, MECHANICAL_ERRANDS } from "./errands.ts";
import type { Pipeline, Stage, StageName } from "./pipeline.ts";
import type { Triage } from "./results/triage.ts";
import type { Settings } from "./run-state.ts";

/** In the order that they run in when a flag adds one. */
export const STAGE_NAMES = [
  "intake",
  "triage",
  "research",
  "diagnose",
  "design",
  "plan",
  "accept",
  "implement",
  "verify",
  "validate",
  "review",
  "simplify",
  "docs",
  "learn",
  "deliver",
] as const;

/** No pipeline of a repository's lists these. A run that opens a pull request ends with the first two. */
export const OTHER_STAGES = [...new Set(["propose" as const, ...Object.values(ERRANDS).flat()])].filter(
  (name) => !isStage(name),
);

type Listed = (typeof STAGE_NAMES)[number];

export const AUTO = "auto";
export const NEVER_SKIPPED: string[] = ["intake", "implement", "verify", "deliver"];
export const USUAL_REVIEWERS = ["reviewer", "security-reviewer"];
export const USUAL_PRIORITY = 3;
export const MOST_RIVALS = 8;
export const DESIGN_LABELS = { note: "needs-design", decision: "needs-architecture" };
export const NOT_REACHED = "The run stopped before it.";

const FIX: Listed[] = ["diagnose", "accept", "implement", "verify", "review", "learn"];
const FULL: Pipeline = {
  stages: STAGE_NAMES.filter((name) => !["intake", "triage", "diagnose", "deliver"].includes(name)),
  reviewers: [
    ...USUAL_REVIEWERS,
    ...["qa", "performance", "plan", "concurrency", "integration"].map((field) => `${field}-reviewer`),
  ],
  thorough: true,
};

export const PIPELINES: Record<string, Pipeline> = {
  fast: { stages: ["implement", "verify"] },
  light: { stages: ["implement", "verify", "review"], reviewers: ["docs-reviewer"] },
  fix: { stages: FIX },
  hotfix: { stages: FIX, reviewers: ["reviewer"], callsReviewers: false, approvals: [], priority: 1 },
  standard: { stages: ["plan", "implement", "verify", "review", "docs", "learn"] },
  tdd: { stages: ["plan", "accept", "implement", "verify", "review", "docs", "learn"] },
  full: FULL,
  enterprise: { ...FULL, approvals: ["task", "design", "plan", "pr", "release"] },
};

export type Choices = Pick<Settings, "pipelines" | "with" | "skip" | "labels" | "hasProject" | "pr">;

/** Until triage has chosen, a run under `auto` has a pipeline with nothing in it. */
export function pipelineNamed(name: string, { pipelines }: Pick<Settings, "pipelines">): Pipeline {
  // These have no task for a person to approve.
  if (isMechanical(name) || name === "patrol") return { stages: [], approvals: [] };
  return { ...PIPELINES, ...pipelines }[name] ?? { stages: [] };
}

/** A pipeline's stages and reviewers, with those that this run adds or drops. */
export function compose(name: string, choices: Choices): { stages: Stage[]; reviewers: string[] } {
  const pending = (name: StageName): Stage => ({ name, status: "pending" });
  if (isErrand(name)) return { stages: ERRANDS[name].map(pending), reviewers: [] };
  const pipeline = pipelineNamed(name, choices);
  const addedReviewers = choices.with.filter((each) => !isStage(each));
  const hasReview = pipeline.stages.includes("review") || choices.with.includes("review");
  const reviewers = [...(hasReview ? (pipeline.reviewers ?? USUAL_REVIEWERS) : []), ...addedReviewers];
  const added: (Listed | false)[] = [
    ...choices.with.filter(isStage),
    addedReviewers.length > 0 && "review",
    Object.values(DESIGN_LABELS).some((label) => choices.labels.includes(label)) && "design",
    choices.hasProject && "triage",
    ...(["intake", "verify", "deliver"] as const),
  ];
  const names: StageName[] =
    name === AUTO
      ? ["intake", "triage", "deliver"]
      : added.filter((each) => each !== false).reduce<StageName[]>(withStage, pipeline.stages);
  const stageOf = (name: StageName): Stage =>
    choices.skip.includes(name) ? { name, status: "skipped", reason: "Dropped by --skip." } : pending(name);
  return {
    stages: [...names, ...(choices.pr ? (["propose", "follow"] as const) : [])].map(stageOf),
    reviewers: [...new Set(reviewers)].filter((reviewer) => !choices.skip.includes(reviewer)),
  };
}

/** Adds a stage before the first that usually follows it. */
export function withStage(names: StageName[], added: StageName): StageName[] {
  if (names.includes(added)) return names;
  const order: StageName[] = [...STAGE_NAMES, "propose", "follow"];
  const next = names.findIndex((name) => order.indexOf(name) > order.indexOf(added));
  return next < 0 ? [...names, added] : [...names.slice(0, next), added, ...names.slice(next)];
}

export function isStage(name: string): name is Listed {
  return STAGE_NAMES.some((each) => each === name);
}

/** Why these stages cannot run in this order, if they cannot. */
export function orderFault(stages: Listed[]): string | undefined {
  if (!stages.includes("implement")) return 'a pipeline needs the stage "implement"';
  const twice = stages.find((name, index) => stages.indexOf(name) !== index);
  if (twice) return `"${twice}" is listed twice`;
  const fixed: StageName[] = ["intake", "triage", "implement", "verify", "deliver"];
  for (const [index, name] of stages.entries()) {
    const isBefore = (later: Listed): boolean => STAGE_NAMES.indexOf(later) < STAGE_NAMES.indexOf(name);
    const early = stages
      .slice(index)
      .find((later) => isBefore(later) && [name, later].some((it) => fixed.includes(it)));
    if (early) return `"${early}" has to come before "${name}"`;
  }
  return undefined;
}

export function pipelineFor({ complexity, kind, configurationOnly }: Triage): string {
  if (complexity === "trivial" || complexity === "simple")
    return kind === "docs" || configurationOnly ? "light" : "fast";
  if (kind === "bug") return "fix";
  return complexity === "moderate" ? "standard" : "full";
}

export function isErrand(pipeline: string): pipeline is keyof typeof ERRANDS {
  return Object.hasOwn(ERRANDS, pipeline);
}

/** Whether its product is code, which only checks can vouch for. */
export function isAboutChecks(pipeline: string): boolean {
  return !isErrand(pipeline) || ["follow", "batch", "lifecycle", "create"].includes(pipeline);
}

export function isMechanical(pipeline: string): boolean {
  return Object.hasOwn(MECHANICAL_ERRANDS, pipeline);
}

/** Whether the run makes a branch of whatever it commits. */
export function delivers({ stages }: { stages: Stage[] }): boolean {
  return stages.some(({ name }) => name === "deliver");
}

/** The pipelines for tasks that need one agent. */
export function isSmall(pipeline: string): boolean {
  return pipeline === "fast" || pipeline === "light";
}
