import { type BatchRequest, planBatch } from "../../client/batch/request.ts";
import { readTextFile } from "../../infra/config/config-files.ts";
import { MAX_TASK_FILE_BYTES } from "../../infra/config/task-file.ts";
import { homeOf } from "../../infra/system/home.ts";
import { plural } from "../../schemas/text.ts";
import { formatUsd } from "../../schemas/usage.ts";
import { readInput } from "../input.ts";
import { say } from "../output/print.ts";
import { attended, type FollowOptions, startAndFollow } from "./run.ts";

type BatchOptions = Omit<BatchRequest, "cwd" | "backlog"> & FollowOptions;

export async function batch(file: string | undefined, options: BatchOptions): Promise<void> {
  const backlog = file === undefined ? undefined : await readBacklog(file);
  const planned = await planBatch(homeOf(process.env), { ...attended(options), backlog, cwd: process.cwd() }, say);
  const { usd, calls } = planned.state.settings.limits;
  say(`${planned.state.title}. One budget is for all: ${formatUsd(usd)} and ${plural(calls, "model call")}.`);
  await startAndFollow(planned, options);
}

async function readBacklog(file: string): Promise<BatchRequest["backlog"]> {
  return file === "-"
    ? { name: "standard input", text: await readInput("list of tasks", MAX_TASK_FILE_BYTES) }
    : { name: file, text: readTextFile(file, MAX_TASK_FILE_BYTES) };
}
