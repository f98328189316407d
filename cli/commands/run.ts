import { planAnyRun } from "../../client/any-request.ts";
import type { Client } from "../../client/client.ts";
import { lastEventSeq } from "../../client/follow.ts";
import { type PlannedRun, type RunRequest, tellLeftOut } from "../../client/request.ts";
import { resumeRun, reviseRun, settled } from "../../client/steer/resume.ts";
import { readTextFile } from "../../infra/config/config-files.ts";
import { MAX_TASK_BYTES } from "../../infra/config/new-run.ts";
import type { RunLimits } from "../../infra/config/run-settings.ts";
import { homeOf } from "../../infra/system/home.ts";
import { Refusal } from "../../schemas/failure.ts";
import { isErrand } from "../../schemas/pipeline-rules.ts";
import { MAX_ANSWER_CHARS } from "../../schemas/question.ts";
import { hasStopped, type RunState } from "../../schemas/run-state.ts";
import { paragraphs } from "../../schemas/text.ts";
import { attend, isAtTerminal } from "../attend.ts";
import { readInput, readWords } from "../input.ts";
import { say } from "../output/print.ts";
import { printRun } from "../output/summary.ts";
import { type JsonOption, withClient, withRun } from "../with-client.ts";

export interface FollowOptions extends JsonOption {
  detach?: boolean;
  /** It does not return when the pull request is open. */
  toTheEnd?: boolean;
}

type RunOptions = Omit<RunRequest, "task" | "cwd"> & FollowOptions & { file?: string; plan?: string };

export async function run(argument: string | undefined, options: RunOptions): Promise<void> {
  await startAndFollow(await plannedRun(argument, options), options);
}

export function startAndFollow(planned: PlannedRun, options: FollowOptions): Promise<void> {
  return withClient(async (client) => conclude(client, await begin(client, planned), options), { startsWork: true });
}

async function plannedRun(argument: string | undefined, { plan: path, ...options }: RunOptions): Promise<PlannedRun> {
  if (path === "-" && [argument, options.file].includes("-"))
    throw new Refusal("Standard input can give the task or the plan, and not both. Put one in a file.");
  const home = homeOf(process.env);
  const request = { ...attended(options), task: await readTask(argument, options.file), cwd: process.cwd() };
  if (path === undefined) return planAnyRun(home, request, say);
  const plan = path === "-" ? { path: "standard input", text: await readInput("plan", MAX_TASK_BYTES) } : { path };
  return planAnyRun(home, { ...request, plan }, say);
}

export function wait(prefix: string | undefined, options: JsonOption): Promise<void> {
  return withRun(prefix, (client, state) => conclude(client, state, { ...options, toTheEnd: true }));
}

export async function follow(pull: string, options: RunLimits & FollowOptions & { pool?: string }): Promise<void> {
  const [{ planFollowing }, { patiently }] = await Promise.all([
    import("../../client/pull-request.ts"),
    import("../../client/clone.ts"),
  ]);
  const planned = await patiently(say, () =>
    planFollowing(homeOf(process.env), { ...options, pull, cwd: process.cwd() }),
  );
  const work = async (client: Client): Promise<void> => {
    const state = await client.start(planned);
    say(`Run ${state.id} follows ${state.pullRequest?.url}.`);
    await conclude(client, state, { ...options, toTheEnd: true });
  };
  await withClient(work, { startsWork: true });
}

export function resume(prefix: string, options: RunLimits & FollowOptions): Promise<void> {
  return goOn(prefix, options, async (client, state) => {
    const next = await resumeRun(client, state, attended(options), process.cwd());
    if (next.status === "done") say(`${state.id} is done already.`);
    return next;
  });
}

export async function revise(prefix: string, argument: string, options: RunLimits & FollowOptions): Promise<void> {
  const text = await readWords(argument, MAX_ANSWER_CHARS);
  await goOn(prefix, options, (client, state) => reviseRun(client, state, text, attended(options), process.cwd()));
}

function goOn(
  prefix: string,
  options: FollowOptions,
  restart: (client: Client, state: RunState) => Promise<RunState>,
): Promise<void> {
  const work = async (client: Client): Promise<void> => {
    const state = await settled(client, await client.find(prefix, process.cwd()));
    const after = hasStopped(state) ? await lastEventSeq(client, state.id) : 0;
    await conclude(client, await restart(client, state), options, after);
  };
  return withClient(work, { startsWork: true });
}

export function attended<Options extends FollowOptions>(options: Options): Options & RunLimits {
  return { ...options, isAttended: !options.detach && isAtTerminal() };
}

export async function begin(client: Client, planned: PlannedRun): Promise<RunState> {
  const state = await client.start(planned);
  say(`Run ${state.id} starts from ${state.base.slice(0, 12)}.`);
  await tellLeftOut(planned, say);
  return state;
}

export async function conclude(client: Client, state: RunState, options: FollowOptions, after = 0): Promise<void> {
  if (options.detach) return printRun(await client.snapshot(state), options);
  const last = await attend(client, state, after, options.toTheEnd);
  const product = isErrand(last.pipeline) ? (await import("../../client/products.ts")).productOf(last) : undefined;
  printRun(await client.snapshot(last), options, options.json ? undefined : await product?.printed?.(client, last));
}

export async function readTask(argument: string | undefined, file?: string): Promise<string> {
  return paragraphs(
    argument === "-" ? await readInput("task", MAX_TASK_BYTES) : argument,
    file && (await readTaskFile(file)),
  );
}

async function readTaskFile(file: string): Promise<string> {
  return file === "-" ? readInput("task", MAX_TASK_BYTES) : readTextFile(file, MAX_TASK_BYTES * 2);
}
