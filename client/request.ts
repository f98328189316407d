import { randomInt } from "node:crypto";
import { resolve } from "node:path";
import { readHomeConfig, readProjectConfig } from "../infra/config/config-files.ts";
import { Checkout } from "../infra/git/checkout.ts";
import { externalStack } from "../infra/stack/stack.ts";
import type { Home } from "../infra/system/home.ts";
import { Refusal } from "../schemas/failure.ts";
import { assertPoolName, DEFAULT_POOL, runId } from "../schemas/names.ts";
import { PIPELINES } from "../schemas/pipeline.ts";
import { DEFAULT_LIMITS, ModelId, type Models } from "../schemas/project-config.ts";
import { assertUsable, modelFor, REPLAY_PREFIX } from "../schemas/provider.ts";
import type { RunState, Settings } from "../schemas/run-state.ts";
import { titleOf } from "../schemas/text.ts";

export const MAX_TASK_BYTES = 512 * 1024;

/** What can be changed when a run is resumed. */
export interface RunLimits {
  model?: string;
  budget?: number;
  maxCalls?: number;
  tolerateBase?: boolean;
  yes?: boolean;
}

export interface RunRequest extends RunLimits {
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
  hasUncommittedChanges: Promise<boolean>;
}

/** Refuses all that can be refused without a server, and pins what the run starts from. */
export async function planRun(home: Home, request: RunRequest): Promise<NewRun> {
  const task = checkedTask(request.task);
  const { pool = DEFAULT_POOL } = request;
  assertPoolName(pool);
  const checkout = await Checkout.find(request.cwd, home.env);
  const [base, repository] = await Promise.all([
    checkout.pin(request.base),
    checkout.describe(),
    checkout.assertRoomForBranch(),
  ]);
  const [project, config] = [readProjectConfig(checkout), readHomeConfig(home)];
  const chosen = request.pipeline ?? project.pipeline ?? "auto";
  const pipeline = chosen === "auto" ? "fast" : chosen;
  const stages = Object.hasOwn(PIPELINES, pipeline) ? PIPELINES[pipeline] : undefined;
  if (!stages)
    throw new Refusal(`There is no pipeline "${chosen}". There are: auto, ${Object.keys(PIPELINES).join(", ")}.`);

  const configured: Settings = {
    models: { ...config.models, ...project.models },
    limits: { ...DEFAULT_LIMITS, ...config.limits, ...project.limits },
    tolerateBase: false,
    approvals: project.approvals ?? [],
    setup: project.setup,
    checks: project.checks,
  };
  const settings = withLimits(
    configured,
    { ...request, model: request.model ?? (home.env.WAGGLE_MODEL || undefined) },
    request.cwd,
  );
  // Workers elsewhere have keys of their own.
  if (!externalStack(home) && pool === DEFAULT_POOL)
    assertUsable(modelFor("medium", settings.models, config, home.env), config, home.env);

  const state: RunState = {
    format: 1,
    id: freshId(task),
    attempt: 1,
    step: 0,
    title: titleOf(task),
    pool,
    pipeline,
    repository,
    base,
    head: base,
    settings,
    createdAt: new Date().toISOString(),
    endedAt: null,
    status: "running",
    reason: null,
    question: null,
    stages: stages.map((name) => ({ name, status: "pending" })),
    environment: null,
    agents: {},
    baseline: null,
    checks: [],
    work: null,
    removalReasons: [],
    delivered: null,
  };
  const isOnHead = request.base === undefined || request.base === "HEAD";
  return { state, task, hasUncommittedChanges: isOnHead ? checkout.hasUncommittedChanges() : Promise.resolve(false) };
}

/** The state that a stopped run goes on from. Stages that are done stay done, but there will be more to deliver. */
export function resumed(state: RunState, limits: RunLimits, cwd: string): RunState {
  return {
    ...state,
    attempt: state.attempt + 1,
    step: state.step + 1,
    status: "running",
    reason: null,
    endedAt: null,
    settings: withLimits(state.settings, limits, cwd),
    stages: state.stages.map(({ name, status }) => ({
      name,
      status: status === "done" && name !== "deliver" ? status : "pending",
    })),
  };
}

export function freshId(task: string): string {
  return runId(task, randomInt(36 ** 3, 36 ** 4).toString(36));
}

function withLimits(
  settings: Settings,
  { model, budget, maxCalls, tolerateBase, yes }: RunLimits,
  cwd: string,
): Settings {
  return {
    ...settings,
    models: model === undefined ? settings.models : everyTier(model, cwd),
    limits: { ...settings.limits, usd: budget ?? settings.limits.usd, calls: maxCalls ?? settings.limits.calls },
    tolerateBase: tolerateBase ?? settings.tolerateBase,
    approvals: yes ? [] : settings.approvals,
  };
}

function everyTier(model: string, cwd: string): Models {
  if (!ModelId.safeParse(model).success)
    throw new Refusal(`Write the model "${model}" as provider/name, such as anthropic/claude-sonnet-5-5.`);
  const id = model.startsWith(REPLAY_PREFIX) ? REPLAY_PREFIX + resolve(cwd, model.slice(REPLAY_PREFIX.length)) : model;
  return { large: id, medium: id, small: id };
}

function checkedTask(text: string): string {
  const task = text.toWellFormed().trim();
  if (!task) throw new Refusal('The task is empty. Say what to do: waggle run "Fix the off-by-one in paginate()"');
  if (Buffer.byteLength(task) <= MAX_TASK_BYTES) return task;
  throw new Refusal(
    `The task is over ${MAX_TASK_BYTES / 1024} KiB. Commit the long part as a file, and name it in the task.`,
  );
}
