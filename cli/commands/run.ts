import { loadRecording } from "../../agents/models/replay.ts";
import type { Client } from "../../client/client.ts";
import { lastEventSeq } from "../../client/follow.ts";
import { MAX_TASK_BYTES, type NewRun, planRun, type RunLimits, type RunRequest } from "../../client/request.ts";
import { readTextFile } from "../../infra/config/config-files.ts";
import { homeOf } from "../../infra/system/home.ts";
import { REPLAY_PREFIX } from "../../schemas/provider.ts";
import { hasEnded, type RunState } from "../../schemas/run-state.ts";
import { paragraphs } from "../../schemas/text.ts";
import { attend } from "../attend.ts";
import { readInput } from "../input.ts";
import { say } from "../output/print.ts";
import { printRun } from "../output/summary.ts";
import { type JsonOption, withClient, withRun } from "../with-client.ts";

interface FollowOptions extends JsonOption {
  detach?: boolean;
}

type RunOptions = Omit<RunRequest, "task" | "cwd"> & FollowOptions & { file?: string };

export async function run(argument: string | undefined, options: RunOptions): Promise<void> {
  const task = paragraphs(
    argument === "-" ? await readInput("task", MAX_TASK_BYTES) : argument,
    options.file && (await readTaskFile(options.file)),
  );
  const planned = await planRun(homeOf(process.env), { ...options, task, cwd: process.cwd() });
  const model = planned.state.settings.models.medium;
  if (model?.startsWith(REPLAY_PREFIX)) await loadRecording(model.slice(REPLAY_PREFIX.length));
  await withClient(async (client) => conclude(client, await begin(client, planned), options), { startsWork: true });
}

export function wait(prefix: string | undefined, options: JsonOption): Promise<void> {
  return withRun(prefix, (client, state) => conclude(client, state, options));
}

export function resume(prefix: string, options: RunLimits & FollowOptions): Promise<void> {
  const goOn = async (client: Client): Promise<void> => {
    const state = await client.find(prefix, process.cwd());
    if (state.status === "done") say(`${state.id} is done already.`);
    const after = hasEnded(state.status) ? await lastEventSeq(client, state.id) : 0;
    await conclude(client, await client.resume(state, options, process.cwd()), options, after);
  };
  return withClient(goOn, { startsWork: true });
}

export async function begin(client: Client, planned: NewRun): Promise<RunState> {
  const state = await client.start(planned);
  say(`Run ${state.id} starts from ${state.base.slice(0, 12)}.`);
  if (await planned.hasUncommittedChanges) say("Your uncommitted changes are left out.");
  return state;
}

async function conclude(client: Client, state: RunState, options: FollowOptions, after = 0): Promise<void> {
  printRun(await client.snapshot(options.detach ? state : await attend(client, state, after)), options);
}

async function readTaskFile(file: string): Promise<string> {
  return file === "-" ? readInput("task", MAX_TASK_BYTES) : readTextFile(file, MAX_TASK_BYTES * 2);
}
