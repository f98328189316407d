import { type PlanRequest, planPlanning } from "../../client/plan/request.ts";
import { homeOf } from "../../infra/system/home.ts";
import { say } from "../output/print.ts";
import { attended, type FollowOptions, readTask, startAndFollow } from "./run.ts";

type PlanOptions = Omit<PlanRequest, "task" | "cwd"> & FollowOptions & { file?: string };

export async function plan(argument: string | undefined, options: PlanOptions): Promise<void> {
  const request = { ...attended(options), task: await readTask(argument, options.file), cwd: process.cwd() };
  const planned = await planPlanning(homeOf(process.env), request, say);
  await startAndFollow(planned, options);
}
