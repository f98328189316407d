import type { Home } from "../infra/system/home.ts";
import type { PlanFile } from "./plan/source.ts";
import { type PlannedRun, planRun, type RunRequest } from "./request.ts";

export interface AnyRequest extends RunRequest {
  plan?: PlanFile;
  /** The file that the task was read from. */
  file?: string;
}

/** What `waggle run` starts: a run on a task, one that builds a plan, or a batch of the tasks in a list. */
export async function planAnyRun(
  home: Home,
  { plan, file, ...request }: AnyRequest,
  say: (text: string) => void,
): Promise<PlannedRun> {
  if (plan) return (await import("./plan/build-from.ts")).planFromPlan(home, { ...request, plan }, say);
  if (request.pipeline !== "batch" || request.issue || request.ticket) return planRun(home, request, say);
  const backlog = { name: file ?? "the task", text: request.task };
  return (await import("./batch/request.ts")).planBatch(home, { ...request, backlog, pipeline: undefined }, say);
}
