import { existsSync } from "node:fs";
import { basename, resolve } from "node:path";
import type { Home } from "../../infra/system/home.ts";
import { Refusal } from "../../schemas/failure.ts";
import type { Stage } from "../../schemas/pipeline.ts";
import { itemsOfPlan, itemsOfStories } from "../../schemas/plan/work-items.ts";
import { outFileAt } from "../out-files.ts";
import { type PlannedRun, planRun, type RunRequest } from "../request.ts";
import { readSource } from "./source.ts";

/** One word with a slash or Markdown's ending is meant as a path even if nothing is there. */
const LIKE_A_PATH = /^[\w.~-]*(\/[\w.~/-]*|\.md)$/;

export interface PlanRequest extends Omit<RunRequest, "pipeline" | "filesIssues"> {
  fileIssues?: boolean;
  /** A spec, or a plan that is written already, to file. */
  spec?: string;
  /** A file for the plan. */
  out?: string;
}

type Say = (text: string) => void;

export async function planPlanning(home: Home, request: PlanRequest, say: Say): Promise<PlannedRun> {
  const { task, cwd, spec, issue, fileIssues: isFiling = false } = request;
  const isPath = isFiling && task !== "" && (LIKE_A_PATH.test(task) || existsSync(resolve(cwd, task)));
  if (spec !== undefined || isPath)
    return planFiling(home, spec === undefined ? { ...request, task: "" } : request, spec ?? task, say);
  if (!task.trim() && issue === undefined)
    throw new Refusal('The task is empty. Say what to plan: waggle plan "Add CSV export"');
  const out = request.out === undefined ? undefined : outFileAt(resolve(cwd, request.out));
  const planned = await planRun(home, { ...request, pipeline: "plan", filesIssues: isFiling }, say);
  // The issue is only read. A plan does not claim it, or move it.
  return { ...planned, state: { ...planned.state, issue: null, planning: { out, isFiling, issues: [] } } };
}

/** Files what is written already, and asks no model. */
async function planFiling(home: Home, request: PlanRequest, path: string, say: Say): Promise<PlannedRun> {
  if (!request.fileIssues)
    throw new Refusal(
      `A spec is planned already. Add --file-issues to file it, or build it: waggle run --plan ${path}`,
    );
  if (request.task || request.issue !== undefined || request.out !== undefined)
    throw new Refusal(`${path} is filed as it is, and no plan is written. Leave out the task, --issue and --out.`);
  const source = await readSource(home, request.cwd, { path });
  if ("prose" in source)
    throw new Refusal(
      `${path} has no stories and no components. To have it planned first: waggle plan --file ${path} --file-issues`,
    );
  const items =
    "stories" in source ? itemsOfStories(source.stories) : itemsOfPlan(source.task || basename(path), source.plan);
  const wish = { ...request, task: `File ${path} as issues`, pipeline: "plan", filesIssues: true, asksNoModel: true };
  const planned = await planRun(home, wish, say);
  const onlyFiling = ({ name }: Stage): boolean => name === "file";
  return {
    ...planned,
    onHeadOf: undefined,
    state: { ...planned.state, stages: planned.state.stages.filter(onlyFiling) },
    async store(blobs, state) {
      const stored = { ref: await blobs.putJson(state.id, items), count: items.length };
      return { ...state, planning: { isFiling: true, items: stored, issues: [] } };
    },
  };
}
