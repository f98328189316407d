import { posix } from "node:path";
import { readTask } from "../infra/bus/blobs.ts";
import type { Dossier } from "../schemas/brief.ts";
import { MAX_MEMORY_CHARS, type MemoryDraft, type MemoryKind } from "../schemas/memory.ts";
import { clip, titleOf } from "../schemas/text.ts";
import { pathsBetween } from "./briefing/material.ts";
import type { Step } from "./step.ts";

const MOST_FILES = 20;

interface Gleanings extends Pick<Dossier, "papers" | "findings"> {
  /** The implementers' results. */
  results: string[];
}

/** Puts what a run has found out on its repository's shelf. No model is asked: the agents' results say it. */
export async function learn(step: Step, dossier: Gleanings): Promise<void> {
  const { id, repository, base, head } = step.run;
  const files = (await pathsBetween(step, base, head)).slice(0, MOST_FILES);
  const drafts: MemoryDraft[] = [
    ...(await lessonsOf(step, dossier)).map(([kind, text]) => ({ kind, text, files })),
    ...dossier.findings.map(({ title, file }) => ({
      kind: "finding" as const,
      text: title,
      files: file ? [posix.join(repository.dir, file)] : [],
    })),
  ];
  for (const { text, ...draft } of drafts.filter(({ text }) => text.trim())) {
    await step.bus.memory.add(repository.id, { ...draft, text: clip(text.trim(), MAX_MEMORY_CHARS), run: id });
  }
}

async function lessonsOf(step: Step, { papers, results }: Gleanings): Promise<[MemoryKind, string][]> {
  const task = titleOf(await readTask(step.bus.blobs, step.run.id));
  const lessons: [MemoryKind, string][] = [];
  if (papers.design) {
    const { title, options } = await step.result(papers.design.ref, "design");
    const chosen = options[papers.design.choice];
    lessons.push(["decision", `${title}: ${chosen?.title}. ${chosen?.description}`]);
  }
  if (papers.plan) lessons.push(["decision", `${task}: ${(await step.result(papers.plan, "plan")).summary}`]);
  if (papers.diagnosis) {
    const { rootCause, prevention } = await step.result(papers.diagnosis, "diagnosis");
    lessons.push(["root-cause", `${task}: ${rootCause} Prevention: ${prevention}`]);
  }
  for (const ref of results) {
    const result = await step.result(ref, "work");
    if (papers.diagnosis) lessons.push(["fix", `${task}: ${result.summary}`]);
    for (const text of result.decisions ?? []) lessons.push(["decision", text]);
    for (const text of result.lessons ?? []) lessons.push(["lesson", text]);
  }
  return lessons;
}
