import { type Arm, runOf } from "../../client/eval/arms.ts";
import type { Unattended } from "../../client/eval/unattended.ts";
import type { NewRun } from "../../infra/config/new-run.ts";
import type { Task } from "../../schemas/eval/task.ts";
import { isFalselyVerified, isJudged, type Trial } from "../../schemas/eval/trial.ts";
import { Refusal } from "../../schemas/failure.ts";
import { oneLine, plural } from "../../schemas/text.ts";
import { NO_USAGE } from "../../schemas/usage.ts";
import { say } from "../output/print.ts";
import { judge, type Readied, ready } from "./judge.ts";
import type { Lab } from "./lab.ts";

export interface TrialOptions {
  repeat?: number;
  /** Tasks that cannot be judged here are run too, for their predictions. */
  unproven?: boolean;
}

interface Pending {
  readied: Readied;
  /** What it is, unless a run changes that. */
  trial: Trial;
  planned?: NewRun;
}

/** Costs no model call. */
export function readyAll(lab: Lab, tasks: Task[]): Promise<Readied[]> {
  say(`Trying the hidden tests of ${plural(tasks.length, "task")}. Their output is in ${lab.folder.path}/logs.`);
  return lab.each(tasks, async (task) => {
    const readied = await ready(lab, task);
    const { proof, why } = readied;
    const excused = proof?.excused.length ? `; ${proof.excused.length} that do not pass here are left out` : "";
    const counts = proof && `${proof.failToPass.length} to mend, ${proof.passToPass.length} to keep${excused}`;
    say(`  ${task.instance_id}: ${counts ?? `cannot be judged: ${why}`}`);
    if (proof?.copyOfFix)
      say(
        `    Agents can read its fix in ${oneLine(proof.copyOfFix, 200)}. Have its "setup" install an older release there.`,
      );
    return readied;
  });
}

/** Runs and judges each task in each way. All ways take a task before any takes the next, so a cap cuts them alike. */
export async function runTrials(
  lab: Lab,
  runs: Unattended,
  tasks: Readied[],
  arms: Arm[],
  options: TrialOptions,
): Promise<Trial[]> {
  const repeats = Array.from({ length: options.repeat ?? 1 }, (_, index) => index + 1);
  const all = repeats.flatMap((repeat) =>
    tasks.flatMap((readied) => arms.map((arm) => pending(lab, readied, arm, repeat, options))),
  );
  // Runs that are open already come first, as the others may have to wait for what those hold of the budget.
  const [open, rest]: [Pending[], Pending[]] = [[], []];
  for (const each of all) (each.planned && (await runs.account(each.planned.state.id)) ? open : rest).push(each);
  let ended = 0;
  await lab.each([...open, ...rest], async (each) => {
    if (each.planned) each.trial = await carryOut(lab, runs, each, each.planned);
    say(`[${++ended}/${all.length}] ${progressLine(each.trial)}`);
  });
  return all.map(({ trial }) => trial);
}

function pending(lab: Lab, readied: Readied, arm: Arm, repeat: number, { unproven }: TrialOptions): Pending {
  const { task, key, subject, proof, why } = readied;
  const names = { task: task.instance_id, pipeline: arm.pipeline, model: arm.model ?? "default", repeat };
  const trial: Trial = { ...names, run: null, verdict: "unjudged", why, usage: NO_USAGE };
  if (!subject || !(proof || unproven)) return { readied, trial };
  try {
    const identity = [lab.folder.salt, key, repeat];
    return {
      readied,
      trial,
      planned: runOf(lab.home, arm, subject.ground, task.problem_statement, identity, names.task),
    };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    return { readied, trial: { ...trial, why: error.message } };
  }
}

async function carryOut(lab: Lab, runs: Unattended, { readied, trial }: Pending, planned: NewRun): Promise<Trial> {
  const finished = await runs.finish(planned);
  if ("why" in finished) return { ...trial, ...finished, verdict: "unfinished" };
  const judged = finished.judged ?? (await judge(lab, readied, finished));
  if (!finished.judged && isJudged(judged)) runs.keep({ ...finished, judged });
  return { ...trial, ...judged, run: finished.run, usage: finished.usage, finished };
}

function progressLine(trial: Trial): string {
  const { task, pipeline, model, verdict, why } = trial;
  const claim = isFalselyVerified(trial) ? ", though verified" : "";
  return `${task} (${pipeline}, ${model}): ${verdict}${claim}${why && `: ${why}`}`;
}
