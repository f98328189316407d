import { bundlesOf } from "../../infra/bus/blobs.ts";
import { storeTexts } from "../../infra/bus/store-run.ts";
import { firstState } from "../../infra/config/new-run.ts";
import { maskQuickly } from "../../infra/secrets/secrets.ts";
import { digest } from "../../infra/system/files.ts";
import { stemmed } from "../../schemas/batch/rules.ts";
import type { Batch } from "../../schemas/batch/state.ts";
import type { Task } from "../../schemas/batch/task.ts";
import { marksOf } from "../../schemas/mail-rules.ts";
import { runId } from "../../schemas/names.ts";
import { USUAL_PRIORITY } from "../../schemas/pipeline-rules.ts";
import { resumed, withOwnCommits } from "../../schemas/resuming.ts";
import { hasStopped, type RunContext, type RunState, type Settings } from "../../schemas/run-state.ts";
import { titleOf } from "../../schemas/text.ts";
import { cloneInReach } from "../deliver.ts";
import { beginRun } from "../orders.ts";
import type { Step } from "../step.ts";
import { backgroundOf, type Past } from "./background.ts";

export interface Outset extends Past, Pick<Batch, "list" | "pipeline" | "pr">, Pick<RunState, "pool" | "priority"> {
  index: number;
  base: string;
}

/** Gives a task a run, and returns its id. That follows from the task and its earlier tries, so it can be repeated. */
export async function startTask(step: Step, outset: Outset): Promise<string> {
  const { bus, run } = step;
  const { list, index, earlier, base, pool, priority, pr } = outset;
  const {
    task,
    checks,
    labels = [],
    issue,
    pipeline = outset.pipeline,
  } = ((await bus.blobs.getJson(list)) as Task[])[index] as Task;
  const title = titleOf(maskQuickly(task));
  const id = runId(
    title,
    [digest(list).slice(0, 6), index + 1, ...(earlier.length ? [earlier.length + 1] : [])].join("-"),
  );
  if (await resumeTask(step, id)) return id;
  const background = await backgroundOf(step, outset);
  const state = firstState({
    ...{ id, title, pool, pipeline, base, issue, repository: stemmed(run) },
    settings: {
      ...run.settings,
      ...sharedBy(run),
      pr,
      ticket: undefined,
      ...(checks && { checks: [...(run.settings.checks ?? []), ...checks] }),
      labels: [...run.settings.labels, ...labels],
    },
    papers: { background: background ? await bus.blobs.putJson(id, background) : undefined },
    guidance: await saidTo(step),
    ...(priority !== USUAL_PRIORITY && { priority }),
  });
  await beginRun(bus, await storeTexts(bus, { state, task, charter: undefined }));
  return id;
}

/**
 * Has a task's run go on, once in each attempt of its batch, with any commits that a person has put on its branch.
 * Returns its id, unless it is not stored.
 */
export async function resumeTask(step: Step, id: string): Promise<string | undefined> {
  const { bus, run } = step;
  const child = await bus.runs.get(id);
  if (!child) return undefined;
  if (!hasStopped(child) || child.settings.parent?.attempt === run.attempt || child.pullRequest) return id;
  const own = await (await cloneInReach(step))?.takeIn(child, bundlesOf(bus.blobs, child));
  if (child.status === "done" && !own) return id;
  const taken = own ? withOwnCommits(child, { head: own.head, work: own.work }, own.paths) : child;
  await beginRun(bus, resumed(taken, { ...child.settings, ...sharedBy(run) }));
  return id;
}

/** A task's run never stalls: it fails, and the others go on. */
function sharedBy({ id, attempt, settings: { models, limits, tolerateBase, yes } }: RunContext): Partial<Settings> {
  return { models, limits, tolerateBase, yes, isAttended: false, parent: { id, attempt } };
}

async function saidTo({ bus, run }: Step): Promise<string[]> {
  const said: string[] = [];
  for await (const message of bus.channels.read(run.id)) if (marksOf(message).briefs) said.push(message.body);
  return said;
}
