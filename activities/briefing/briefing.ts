import { readTask } from "../../infra/bus/blobs.ts";
import type { Assignment, Brief, BriefOf, Dossier } from "../../schemas/brief.ts";
import { bullets, paragraphs } from "../../schemas/text.ts";
import { ANALYSIS_BRIEFING } from "../analysis/briefing.ts";
import { BATCH_BRIEFING } from "../batch/briefing.ts";
import { CREATE_BRIEFING } from "../create/briefing.ts";
import { REVIEW_BRIEFING } from "../review/briefing.ts";
import { SPEC_BRIEFING } from "../spec/briefing.ts";
import type { Step } from "../step.ts";
import { BUILDING } from "./building.ts";
import { commandsOf, findingsText, memoryText, type Paper, papersText } from "./material.ts";
import { PATROLLING } from "./patrolling.ts";
import { PLANNING } from "./planning.ts";
import { describeRepository } from "./repository-notes.ts";
import { REVIEWING } from "./reviewing.ts";

/** All that an agent's words are made from. */
export interface Briefing {
  step: Step;
  assignment: Assignment;
  dossier: Dossier;
}

export type Wording<Kind extends Brief["kind"]> = {
  [Each in Kind]: (brief: BriefOf<Each>, briefing: Briefing) => string | Promise<string>;
};

const WORDING: Wording<Brief["kind"]> = {
  ...PLANNING,
  ...BUILDING,
  ...REVIEWING,
  ...PATROLLING,
  ...BATCH_BRIEFING,
  ...ANALYSIS_BRIEFING,
  ...REVIEW_BRIEFING,
  ...SPEC_BRIEFING,
  ...CREATE_BRIEFING,
  again: async ({ text }, briefing) => paragraphs(text, await findingsText(briefing)),
};

/** The earlier results that a conversation opens with, where that is not the usual set. */
const PAPERS: Partial<Record<Brief["kind"], Paper[]>> = {
  triage: [],
  diagnose: ["research"],
  design: ["research", "diagnosis"],
  plan: ["research", "diagnosis", "design", "plan"],
  critique: ["diagnosis", "design"],
  accept: ["research", "diagnosis", "plan"],
  validate: ["research", "criteria"],
};
const USUAL_PAPERS: Paper[] = ["diagnosis", "design", "plan"];
const REMEMBERING: Brief["kind"][] = ["diagnose", "design", "plan", "critique", "review"];

/** An agent's first message. It names neither the agent nor its role, so the reviewers of one change get the same. */
export async function openingText(briefing: Briefing): Promise<string> {
  const { step, assignment, dossier } = briefing;
  const { kind } = assignment.brief;
  const isAboutTask = kind !== "environment" && kind !== "research";
  const [commits, task] = await Promise.all([
    step.repository(),
    isAboutTask ? readTask(step.bus.blobs, step.run.id) : "",
  ]);
  const isSmall = kind === "triage" || (kind === "task" && !dossier.papers.plan);
  const repository = await describeRepository(
    await commits.tree(step.run.base),
    step.run.repository.dir,
    await commits.tree(assignment.from),
    isSmall ? task : undefined,
  );
  const commands =
    kind !== "triage" && kind !== "environment" && step.run.environment && commandsOf(step.run.environment);
  if (!isAboutTask) return paragraphs(repository, commands, await briefText(briefing));
  const { project } = await step.charter();
  return paragraphs(
    repository,
    commands,
    project &&
      `The project's goals, scope and constraints, from PROJECT.md. They bind all work:\n<project>\n${project}\n</project>`,
    `<task>\n${task}\n</task>`,
    bullets("The person who gave the task has added:", dossier.guidance),
    REMEMBERING.includes(kind) && (await memoryText(briefing, task)),
    await papersText(briefing, PAPERS[kind] ?? USUAL_PAPERS),
    await briefText(briefing),
  );
}

export async function briefText(briefing: Briefing): Promise<string> {
  const { brief } = briefing.assignment;
  return (WORDING[brief.kind] as (brief: Brief, briefing: Briefing) => Promise<string>)(brief, briefing);
}
