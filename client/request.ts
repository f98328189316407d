import { randomInt } from "node:crypto";
import { readCharter } from "../infra/config/charter.ts";
import { readHomeConfig, readProjectConfig } from "../infra/config/config-files.ts";
import { Checkout } from "../infra/git/checkout.ts";
import { externalStack } from "../infra/stack/stack.ts";
import type { Home } from "../infra/system/home.ts";
import { Refusal } from "../schemas/failure.ts";
import { assertPoolName, DEFAULT_POOL, runId } from "../schemas/names.ts";
import { AUTO, compose, pipelineNamed } from "../schemas/pipeline-rules.ts";
import { routeOf } from "../schemas/pool.ts";
import { assertAllUsable } from "../schemas/provider.ts";
import type { Charter } from "../schemas/role.ts";
import { RunState } from "../schemas/run-state.ts";
import { titleOf } from "../schemas/text.ts";
import { assertRunnable, type RunChoices, settingsFor } from "./settings.ts";

export const MAX_TASK_BYTES = 512 * 1024;

export interface RunRequest extends RunChoices {
  task: string;
  /** A folder in the repository. */
  cwd: string;
  pipeline?: string;
  base?: string;
  pool?: string;
}

export interface NewRun {
  state: RunState;
  task: string;
  charter: Charter | undefined;
  hasUncommittedChanges: Promise<boolean>;
}

/** Refuses all that can be refused without a server, and pins what the run starts from. */
export async function planRun(home: Home, request: RunRequest): Promise<NewRun> {
  const task = checkedTask(request.task);
  const { pool = DEFAULT_POOL, cwd, model = home.env.WAGGLE_MODEL || undefined } = request;
  assertPoolName(pool);
  const checkout = await Checkout.find(cwd, home.env);
  const [base, repository] = await Promise.all([
    checkout.pin(request.base),
    checkout.describe(),
    checkout.assertRoomForBranch(),
  ]);
  const [project, config, charter] = [readProjectConfig(checkout), readHomeConfig(home), readCharter(checkout)];
  const pipeline = request.pipeline ?? project.pipeline ?? AUTO;
  const settings = settingsFor({ ...request, model }, { project, config, charter, cwd });
  assertRunnable(pipeline, settings, charter);
  // Workers elsewhere have keys of their own.
  if (!externalStack(home) && routeOf(config, pool, "agents") === DEFAULT_POOL)
    assertAllUsable(settings, config, home.env);

  const state = RunState.parse({
    format: 1,
    id: freshId(task),
    attempt: 1,
    step: 0,
    title: titleOf(task),
    pool,
    pipeline,
    priority: pipelineNamed(pipeline, settings).priority,
    repository,
    base,
    head: base,
    settings,
    createdAt: new Date().toISOString(),
    endedAt: null,
    status: "running",
    reason: null,
    question: null,
    ...compose(pipeline, settings),
    environment: null,
    agents: {},
    baseline: null,
    checks: [],
    work: null,
    removalReasons: [],
    delivered: null,
  });
  const isOnHead = request.base === undefined || request.base === "HEAD";
  const hasUncommittedChanges = isOnHead ? checkout.hasUncommittedChanges() : Promise.resolve(false);
  return { state, task, charter, hasUncommittedChanges };
}

export function freshId(task: string): string {
  return runId(task, randomInt(36 ** 3, 36 ** 4).toString(36));
}

function checkedTask(text: string): string {
  const task = text.toWellFormed().trim();
  if (!task) throw new Refusal('The task is empty. Say what to do: waggle run "Fix the off-by-one in paginate()"');
  if (Buffer.byteLength(task) <= MAX_TASK_BYTES) return task;
  throw new Refusal(
    `The task is over ${MAX_TASK_BYTES / 1024} KiB. Commit the long part as a file, and name it in the task.`,
  );
}
