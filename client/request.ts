import { outfitOf } from "../infra/acp/outfit.ts";
import { readCharter } from "../infra/config/charter.ts";
import { readHomeConfig, readProjectConfig } from "../infra/config/config-files.ts";
import { checkedTask, type NewRun, newRun, type Origin, type Wish } from "../infra/config/new-run.ts";
import { Checkout } from "../infra/git/checkout.ts";
import { externalStack } from "../infra/stack/stack.ts";
import type { Home } from "../infra/system/home.ts";
import { Refusal } from "../schemas/failure.ts";
import { DEFAULT_POOL } from "../schemas/names.ts";
import { isErrand, isMechanical } from "../schemas/pipeline-rules.ts";
import { routeOf } from "../schemas/pool.ts";
import { assertAllUsable, chosenModel, modelsOf, OUTSIDE_PREFIX, outsideAgentOf } from "../schemas/provider.ts";
import type { RunState } from "../schemas/run-state.ts";
import type { TieRequest } from "./ties.ts";

export interface RunRequest extends Wish, TieRequest {
  /** A folder in the repository. */
  cwd: string;
  /** It needs no key. */
  asksNoModel?: boolean;
}

export interface PlannedRun extends NewRun {
  /** The clone, if the run starts from what that has checked out. */
  onHeadOf?: Checkout;
}

/** Refuses all that can be refused without one of our servers, and pins what the run starts from. */
export async function planRun(home: Home, request: RunRequest, say = (_: string): void => {}): Promise<PlannedRun> {
  const [{ cwd }, model] = [request, chosenModel(request, home.env)];
  if (request.issue === undefined) checkedTask(request.task);
  const checkout = await Checkout.find(cwd, home.env);
  const [, origin] = await Promise.all([
    checkout.assertRoomForBranch(),
    originOf(home, checkout, checkout.pin(request.base), cwd),
  ]);
  const pipeline = request.pipeline ?? origin.project.pipeline;
  if (pipeline === "follow") throw new Refusal("To follow a pull request: waggle follow NUMBER");
  if (pipeline === "patrol" && request.filesIssues === undefined)
    throw new Refusal("A patrol takes no task. To start one: waggle patrol");
  if (pipeline && ["review", "batch", "create"].includes(pipeline))
    throw new Refusal(`The pipeline "${pipeline}" has a command of its own. See: waggle ${pipeline} --help`);
  if (pipeline && isMechanical(pipeline))
    throw new Refusal(`"${pipeline}" is no pipeline for a task. See: waggle --help`);
  if (request.pr && pipeline && isErrand(pipeline))
    throw new Refusal(`The pipeline "${pipeline}" opens no pull request. Leave --pr out.`);
  const isTied = request.issue !== undefined || request.pr || request.ticket || request.filesIssues;
  const { wish, ties } =
    isTied || origin.project.tracker?.fileDeferred
      ? await (await import("./ties.ts")).tiesOf({ home, checkout, origin, say }, request)
      : { wish: request, ties: {} };
  const planned = newRun({ ...wish, model }, origin, ties);
  if (!request.asksNoModel) assertUsableHere(home, planned.state);
  const isOnHead = request.base === undefined || request.base === "HEAD";
  return { ...planned, onHeadOf: isOnHead ? checkout : undefined };
}

/** It looks at every file, so it waits until the run has started. */
export async function tellLeftOut({ onHeadOf }: PlannedRun, say: (text: string) => void): Promise<void> {
  if (await onHeadOf?.hasUncommittedChanges()) say("Your uncommitted changes are left out.");
}

/** The rules are those of the working tree. */
export async function originOf(home: Home, checkout: Checkout, pinning: Promise<string>, cwd: string): Promise<Origin> {
  // They are read while git works.
  const readRules = async () => ({
    project: readProjectConfig(checkout),
    config: readHomeConfig(home),
    charter: readCharter(checkout),
  });
  const [base, repository, rules] = await Promise.all([pinning, checkout.describe(), readRules()]);
  return { repository, base, ...rules, cwd };
}

/** Workers elsewhere have keys of their own. */
export function assertUsableHere(home: Home, { pool, settings }: RunState): void {
  const config = readHomeConfig(home);
  if (externalStack(home) || routeOf(config, pool, "agents") !== DEFAULT_POOL) return;
  assertAllUsable(settings, config, home.env);
  for (const id of modelsOf(settings, config, home.env).filter((each) => each.startsWith(OUTSIDE_PREFIX)))
    outfitOf(id, outsideAgentOf(id, config, home.env), home.env);
}
