import { readCharter } from "../../infra/config/charter.ts";
import { readCommittedRules } from "../../infra/config/committed-rules.ts";
import { readHomeConfig, readProjectConfig } from "../../infra/config/config-files.ts";
import { type NewRun, newRun, type Origin } from "../../infra/config/new-run.ts";
import type { Roles } from "../../infra/config/roles.ts";
import type { TaskRepository } from "../../infra/eval/task-repository.ts";
import type { Checkout } from "../../infra/git/checkout.ts";
import { WAGGLE_AUTHOR } from "../../infra/git/git.ts";
import { digest } from "../../infra/system/files.ts";
import type { Home } from "../../infra/system/home.ts";
import type { Task } from "../../schemas/eval/task.ts";
import { Refusal } from "../../schemas/failure.ts";
import { runId } from "../../schemas/names.ts";
import { AUTO, isErrand } from "../../schemas/pipeline-rules.ts";
import type { ProjectConfig } from "../../schemas/project-config.ts";
import { chosenModel } from "../../schemas/provider.ts";
import { assertUsableHere } from "../request.ts";

export interface ArmChoices {
  pipeline?: string[];
  model?: string[];
  budget?: number;
  maxCalls?: number;
  pool?: string;
}

/** One way of working that is measured. */
export interface Arm extends Omit<ArmChoices, "pipeline" | "model"> {
  pipeline: string;
  /** With none, each tier has the model that is configured for it. */
  model: string | undefined;
  /** These come from where the eval is started, and not from a task's repository. */
  own: Pick<ProjectConfig, "pipelines" | "models" | "limits">;
  roles: Roles | undefined;
}

/** Where a run starts, and how that is set up and checked. */
export type Ground = Pick<Origin, "repository" | "base" | "project">;

const NOWHERE: Ground = { repository: { id: "", path: "", dir: "", author: WAGGLE_AUTHOR }, base: "", project: {} };

/** Each pipeline with each model. Refuses any that could not run. */
export function armsOf(home: Home, checkout: Checkout | undefined, choices: ArmChoices): Arm[] {
  const {
    pipeline: usual = AUTO,
    pipelines,
    models,
    limits,
  } = checkout ? readProjectConfig(checkout) : ({} as ProjectConfig);
  const roles = checkout && readCharter(checkout)?.roles;
  const { budget, maxCalls, pool } = choices;
  const shared = {
    budget,
    maxCalls,
    pool,
    own: { pipelines, models, limits },
    roles: roles && Object.keys(roles).length ? roles : undefined,
  };
  const orElse = <T>(names: string[] | undefined, otherwise: T): (string | T)[] =>
    names?.length ? [...new Set(names)] : [otherwise];
  const arms = orElse(choices.pipeline, usual).flatMap((pipeline) =>
    orElse(choices.model, chosenModel({}, home.env)).map((model) => ({ ...shared, pipeline, model })),
  );
  for (const arm of arms) {
    if (isErrand(arm.pipeline))
      throw new Refusal(`"${arm.pipeline}" is no pipeline for a task. See: waggle run --help`);
    assertUsableHere(home, runOf(home, arm, NOWHERE, "Anything", "").state);
  }
  return arms;
}

/** The task's own commands come first, and then its base's `waggle.yaml`. What neither gives is detected. */
export async function groundOf(home: Home, { setup, test }: Task, { checkout, base }: TaskRepository): Promise<Ground> {
  const { project } = await readCommittedRules(home, checkout.git, base, "");
  // A policy may name the checks that are replaced.
  const checks = test && { checks: [{ name: "test", run: test }], policy: undefined };
  return { repository: await checkout.describe(), base, project: { ...project, ...(setup && { setup }), ...checks } };
}

/**
 * The same `key` and way of working give the same id. To Waggle each run is on a repository of its own, so it shares no
 * memory, notes, results of checks or commits with another.
 */
export function runOf(home: Home, arm: Arm, ground: Ground, task: string, key: unknown, name = ""): NewRun {
  const { pipeline, model, budget, maxCalls, pool, own, roles } = arm;
  const config = readHomeConfig(home);
  const unique = digest(key, pipeline, own.pipelines?.[pipeline], model ?? [config.models, own.models], roles);
  const origin: Origin = {
    ...{ base: ground.base, repository: { ...ground.repository, id: unique }, project: { ...ground.project, ...own } },
    ...{ config, charter: roles && { project: "", roles }, cwd: process.cwd() },
  };
  const id = `eval-${runId(name, unique.slice(0, 10))}`;
  return newRun({ task, pipeline, model, budget, maxCalls, pool, yes: true }, origin, { id });
}
