import { CancellationScope } from "@temporalio/workflow";
import type { Written } from "../../activities/commit/commit-work.ts";
import type { AgentState } from "../../schemas/brief.ts";
import { RunFailure } from "../../schemas/failure.ts";
import type { HandedIn } from "../../schemas/role-results.ts";
import { bullets, listSome, paragraphs } from "../../schemas/text.ts";
import { assign, finish, type Job, updateAgent, work } from "../assignments.ts";
import { noteProblems } from "../review/ledger.ts";
import type { Run } from "../run.ts";
import type { Line } from "./lines.ts";

type WritingKind = "work" | "summary" | "tests" | "resolutions";
export type Writing<Kind extends WritingKind> = HandedIn<Kind> & Written & { hasChanged: boolean };

export const NO_CHANGE =
  "You submitted without changing any file, so the task is not done. Make the change, or say why none is right.";

/** Has an agent change the files of a line, and moves it to their commit. If it is stopped, what it has done is kept. */
export async function write<Kind extends WritingKind = "work">(run: Run, line: Line, job: Job): Promise<Writing<Kind>> {
  const assignment = assign(run, job, line.current().head);
  let handedIn: HandedIn<Kind> | undefined;
  let written: Written | null;
  try {
    handedIn = await work<Kind>(run, assignment, job);
    await run.baseline();
  } finally {
    written = await CancellationScope.nonCancellable(() => commit(run, line, assignment, job, handedIn?.ref));
  }
  if (!written) throw new RunFailure("lost", `The journal of ${assignment.agent} is lost. Start the task again.`);
  if (!assignment.finished) await allowThaw(run, written);
  noteProblems(run, handedIn);
  finish(run, handedIn);
  return { ...handedIn, ...written, hasChanged: written.head !== assignment.from };
}

export function noChange(run: Run, who = "The agent"): RunFailure {
  return new RunFailure(
    "no-change",
    `${who} finished without changing any file. To see what it said, run "waggle report ${run.state.id}".`,
  );
}

async function commit(run: Run, line: Line, assignment: AgentState, job: Job, ref?: string): Promise<Written | null> {
  const { baseline, papers, frozen } = run.state;
  const options = { leftovers: baseline?.leftovers ?? [], papers, frozen: job.mayThaw ? [] : frozen, ref };
  const written = await run.steps.commitWork(run.context, assignment, options);
  if (!written || assignment.finished) return written;
  line.move(written);
  updateAgent(run, assignment.agent, { commit: written.head });
  const { removalReasons, unplanned, revision } = run.state;
  const followsPlan =
    job.brief.kind === "conflict" || (job.part !== undefined && job.role !== "fixer" && revision === null);
  run.update({
    removalReasons: [...new Set([...removalReasons, ...written.removalReasons])],
    unplanned: followsPlan ? unplanned : [...new Set([...unplanned, ...written.changed])],
  });
  return written;
}

async function allowThaw(run: Run, { thawed, removalReasons }: Written): Promise<void> {
  if (thawed.length === 0) return;
  const what = `An agent has changed frozen acceptance tests: ${listSome(thawed, 10)}.`;
  await run.person.approve(paragraphs(what, bullets("Its reasons:", removalReasons), "Allow this?"), true);
}
