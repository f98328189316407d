import { randomInt } from "node:crypto";
import { Refusal } from "../../schemas/failure.ts";
import type { Destination } from "../../schemas/following.ts";
import type { IssueRef } from "../../schemas/issue.ts";
import { assertPoolName, DEFAULT_POOL, runId } from "../../schemas/names.ts";
import { AUTO, compose, isErrand, pipelineNamed } from "../../schemas/pipeline-rules.ts";
import type { ProjectConfig } from "../../schemas/project-config.ts";
import type { Charter } from "../../schemas/role.ts";
import { type Repository, RunState, type Settings } from "../../schemas/run-state.ts";
import { titleOf } from "../../schemas/text.ts";
import type { Blobs } from "../bus/blobs.ts";
import { knownSecrets } from "../secrets/known.ts";
import { maskQuickly } from "../secrets/secrets.ts";
import { assertRunnable, type RunChoices, type Sources, settingsFor } from "./run-settings.ts";

export const MAX_TASK_BYTES = 512 * 1024;

/** What a run is to do. */
export interface Wish extends RunChoices {
  task: string;
  pipeline?: string;
  pool?: string;
}

/** What it starts from. */
export interface Origin extends Sources {
  repository: Repository;
  base: string;
}

/** What ties it to a tracker and a forge. */
export interface Ties
  extends Pick<Settings, "filing" | "ticket" | "daemon" | "isEscalated" | "building" | "releasing"> {
  /** Default: a random one. */
  id?: string;
  issue?: IssueRef;
  destination?: Destination;
}

export interface NewRun {
  state: RunState;
  task: string;
  charter: Charter | undefined;
  /** Stores what else the run starts from, once its id is final, and returns the state with references to that. */
  store?(blobs: Blobs, state: RunState): Promise<RunState>;
}

/** A run's first state, unless it could not run. */
export function newRun(wish: Wish, origin: Origin, { id, issue, destination, ...ties }: Ties = {}): NewRun {
  const { repository, base, project, charter } = origin;
  const { pool = DEFAULT_POOL, pipeline = project.pipeline ?? AUTO } = wish;
  const task = knownSecrets.mask(checkedTask(wish.task));
  const shown = maskQuickly(task);
  const title = titleOf(shown);
  assertPoolName(pool);
  const pr = destination && { ...destination, merge: project.merge ?? "manual", follow: project.follow ?? {} };
  const settings = { ...settingsFor(wish, origin), ...ties, pr };
  if (!isErrand(pipeline)) assertRunnable(pipeline, settings, charter);
  const state = firstState({
    ...{ id: id ?? freshId(issue || pipeline === "follow" ? title : shown), title, pool, pipeline },
    repository: { ...repository, remote: destination?.fetchUrl ?? repository.remote },
    ...{ base, settings, issue },
  });
  return { state, task, charter };
}

type Outset = Pick<RunState, "id" | "title" | "pool" | "pipeline" | "repository" | "base" | "settings"> &
  Partial<RunState>;

export function firstState(outset: Outset): RunState {
  const { base, pipeline, settings } = outset;
  return RunState.parse({
    ...{ format: 1, attempt: 1, step: 0, head: base, priority: pipelineNamed(pipeline, settings).priority },
    ...{ createdAt: new Date().toISOString(), endedAt: null, status: "running", reason: null, question: null },
    ...compose(pipeline, settings),
    ...{ environment: null, agents: {}, baseline: null, checks: [], work: null, removalReasons: [], delivered: null },
    ...outset,
  });
}

/** Where a repository's new issues go. `repo` is its name on GitHub. */
export async function filingOf(
  { tracker = {} }: ProjectConfig,
  repo: () => Promise<string>,
): Promise<Settings["filing"]> {
  const { kind = "github", project } = tracker;
  if (kind === "github") return { tracker: kind, project: await repo() };
  if (!project) throw new Refusal("Say where new issues go: set tracker.project in waggle.yaml.");
  return { tracker: kind, project };
}

export function freshId(task: string): string {
  return runId(maskQuickly(task), randomInt(36 ** 3, 36 ** 4).toString(36));
}

export function checkedTask(text: string): string {
  const task = text.toWellFormed().trim();
  if (!task) throw new Refusal('The task is empty. Say what to do: waggle run "Fix the off-by-one in paginate()"');
  if (Buffer.byteLength(task) <= MAX_TASK_BYTES) return task;
  throw new Refusal(
    `The task is over ${MAX_TASK_BYTES / 1024} KiB. Commit the long part as a file, and name it in the task.`,
  );
}
