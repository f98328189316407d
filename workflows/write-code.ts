import { CancellationScope } from "@temporalio/workflow";
import type { Assignment, Brief } from "../schemas/brief.ts";
import { RunFailure } from "../schemas/failure.ts";
import { IMPLEMENTER } from "../schemas/names.ts";
import { activities } from "./activities.ts";
import type { Run } from "./run.ts";

/** Has the implementer work, and makes its files the head. If it is stopped, what it has done so far is kept. */
export async function writeCode(run: Run, brief: Brief): Promise<void> {
  const assignment = run.assign(IMPLEMENTER, IMPLEMENTER, brief);
  try {
    await run.work(assignment);
    await run.baseline();
  } finally {
    await CancellationScope.nonCancellable(() => commit(run, assignment));
  }
  run.finish(assignment);
}

export function requireChange(run: Run): void {
  if (run.state.head !== run.state.base) return;
  const hint = `To see what it said, run "waggle report ${run.state.id}".`;
  throw new RunFailure("no-change", `The agent finished without changing any file. ${hint}`);
}

async function commit(run: Run, assignment: Assignment): Promise<void> {
  const leftovers = run.state.baseline?.leftovers ?? [];
  run.update(await activities.commitWork(run.context, assignment, leftovers, Date.parse(run.state.createdAt)));
}
