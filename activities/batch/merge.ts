import { changeOf } from "../../schemas/batch/rules.ts";
import { Lost } from "../../schemas/failure.ts";
import type { RunState } from "../../schemas/run-state.ts";
import type { Committed } from "../../schemas/work.ts";
import { pathsBetween } from "../briefing/material.ts";
import { type Conflict, mergePart } from "../commit/combine.ts";
import type { Step } from "../step.ts";
import { standingOf } from "./children.ts";

const SIDE_WORK = /^(test|docs)\b/;

export interface Merge extends Pick<RunState, "environment" | "removalReasons" | "allowedRemovals"> {
  merged: Committed | Conflict;
  source: string;
  removesTests: boolean;
}

/**
 * Puts the work of a task's run on the head, as one commit. What a person has allowed there is named as it would be here.
 * Nothing if the run is finished no longer, as after `waggle revise`.
 */
export async function mergeTask(step: Step, id: string): Promise<Merge | undefined> {
  const child = await step.bus.runs.get(id);
  if (!child || standingOf(child).is !== "finished") return undefined;
  const { environment, removalReasons } = child;
  const allowedRemovals = child.allowedRemovals.map((name) => name.replace(id, step.run.id));
  const removesTests = allowedRemovals.length > 0 && child.checks.some(({ onlyRemovals }) => onlyRemovals);
  const merged = await put(step, step.run.head, child);
  return { merged, source: changeOf(child).head, removesTests, environment, removalReasons, allowedRemovals };
}

/** A commit with the work of these runs on `onto`, and of no other. Nothing if only a fixer could merge them. */
export async function combineTasks(step: Step, onto: string, runs: string[]): Promise<string | undefined> {
  let head = onto;
  for (const id of runs) {
    const child = await childOf(step, id);
    const change = changeOf(child);
    const merged = change.base === head ? change : await put(step, head, child);
    if ("paths" in merged) return undefined;
    head = merged.head;
  }
  return head;
}

/** Whether a commit has changed none of the files that a task's run did, against the head. */
export async function isUndone(step: Step, id: string, commit: string): Promise<boolean> {
  const { base, head } = changeOf(await childOf(step, id));
  const changed = new Set(await pathsBetween(step, step.run.head, commit));
  return !(await pathsBetween(step, base, head)).some((path) => changed.has(path));
}

export async function childOf({ bus }: Step, id: string): Promise<RunState> {
  const child = await bus.runs.get(id);
  if (!child) throw new Lost(id);
  return child;
}

/** Where a run's own work begins. That is after its base if a person has brought the batch's branch into the run's. */
async function startOf(step: Step, onto: string, child: RunState): Promise<string> {
  const { base, head } = changeOf(child);
  const repository = await step.repository();
  for (const commit of [onto, base, head]) await repository.bring(commit);
  const shared = await repository.git.maybe(["merge-base", onto, head]);
  return shared && (await repository.git.isAncestor(base, shared)) ? shared : base;
}

async function put(step: Step, onto: string, child: RunState): Promise<Committed | Conflict> {
  const { head } = changeOf(child);
  const repository = await step.repository();
  const base = await startOf(step, onto, child);
  const log = await repository.git.text(["log", "--reverse", "-z", "--format=%B", `${base}..${head}`]);
  const messages = log.split("\0").filter(Boolean);
  const message = messages.find((each) => !SIDE_WORK.test(each)) ?? messages[0];
  return mergePart(step, onto, base, head, message && `${message.trimEnd()}\n`);
}
