import { basename } from "node:path";
import { freshId, newRun, type Origin } from "../../infra/config/new-run.ts";
import { parseTasks } from "../../infra/config/task-file.ts";
import { Checkout } from "../../infra/git/checkout.ts";
import type { Home } from "../../infra/system/home.ts";
import type { Task } from "../../schemas/batch/task.ts";
import { Refusal } from "../../schemas/failure.ts";
import { chosenModel } from "../../schemas/provider.ts";
import { bullets, oneLine, paragraphs, plural, titleOf } from "../../schemas/text.ts";
import { assertUsableHere, originOf, type PlannedRun, type RunRequest } from "../request.ts";
import { withTasks } from "./tasks.ts";

const MOST_LISTED = 200;

export interface BatchRequest extends Omit<RunRequest, "task" | "issue" | "ticket"> {
  /** A list or a YAML file: what it is called, and what it says. */
  backlog?: { name: string; text: string };
  /** Tasks that have been read already, and where they are from. */
  given?: { name: string; tasks: Task[] };
  /** As the user has typed them. */
  issues?: string[];
  parallel?: number;
}

/** Refuses all that can be refused before any task starts. `pipeline` is for the tasks that name none. */
export async function planBatch(home: Home, request: BatchRequest, say: (text: string) => void): Promise<PlannedRun> {
  const { cwd, backlog, given, issues = [], parallel } = request;
  if (Boolean(backlog ?? given) === issues.length > 0)
    throw new Refusal("Give either a file of tasks, or --issues 1,2,3.");
  const listed = backlog && parseTasks(backlog.text, backlog.name);
  for (const note of listed?.notes ?? []) say(note);
  const checkout = await Checkout.find(cwd, home.env);
  const [origin] = await Promise.all([
    originOf(home, checkout, checkout.pin(request.base), cwd),
    checkout.assertRoomForBranch(),
  ]);
  const place = { home, checkout, origin, say };
  const tasks = given?.tasks ?? listed?.tasks ?? (await (await import("./issues.ts")).tasksOfIssues(place, issues));
  const wish = {
    ...request,
    model: chosenModel(request, home.env),
    pipeline: "batch",
    task: describe(tasks, basename((backlog ?? given)?.name ?? "issues")),
  };
  const ties = isTied(request, origin) ? (await (await import("../ties.ts")).tiesOf(place, wish)).ties : {};
  const { state, ...texts } = newRun(wish, origin, { ...ties, id: freshId(titleOf(wish.task)) });
  assertUsableHere(home, state);
  const { pr, ...settings } = state.settings;
  const planned = { ...texts, state: { ...state, settings }, onHeadOf: request.base ? undefined : checkout };
  return withTasks(planned, tasks, { parallel, pr, pipeline: request.pipeline ?? origin.project.pipeline });
}

function isTied({ pr }: BatchRequest, { project }: Origin): boolean {
  return Boolean(pr ?? project.tracker?.fileDeferred);
}

function describe(tasks: Task[], source: string): string {
  const lines = tasks.slice(0, MOST_LISTED).map(({ id, task }) => `${id}: ${oneLine(task, 200)}`);
  return paragraphs(
    `Batch of ${plural(tasks.length, "task")} from ${oneLine(source, 60)}`,
    bullets("Each is built by a run of its own, and then merged:", lines),
    tasks.length > lines.length && `And ${tasks.length - lines.length} more.`,
  );
}
