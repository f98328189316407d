import { join } from "node:path";
import { groundOf } from "../../client/eval/arms.ts";
import { writeFiles } from "../../client/write-files.ts";
import { packageSource } from "../../infra/eval/packages.ts";
import { openTaskRepository, sourceOf } from "../../infra/eval/task-repository.ts";
import { GitError } from "../../infra/git/git.ts";
import { digest } from "../../infra/system/files.ts";
import { SetupFailure, withoutPasswords } from "../../infra/workspace/setup.ts";
import type { Task } from "../../schemas/eval/task.ts";
import type { Finished } from "../../schemas/eval/trial.ts";
import { Proof, prove, type Verdict, verdictOf } from "../../schemas/eval/verdict.ts";
import { Refusal, RunFailure } from "../../schemas/failure.ts";
import { runId } from "../../schemas/names.ts";
import { oneLine } from "../../schemas/text.ts";
import { type Examination, examine, type Subject } from "./examine.ts";
import type { Lab } from "./lab.ts";

/** A task, as far as it could be readied. Without a `proof` it cannot be judged here, for the reason `why`. */
export interface Readied {
  task: Task;
  /** Stands for all of the task's fields. */
  key: string;
  subject?: Subject;
  proof?: Proof;
  why: string;
}

/** Makes a task's repository, and sees that its hidden tests fail there, and pass with the reference fix. */
export async function ready(lab: Lab, task: Task): Promise<Readied> {
  const key = runId(task.instance_id, digest(task).slice(0, 12));
  let subject: Subject | undefined;
  try {
    subject = await subjectOf(lab, task, key);
    const proof = lab.folder.read(`proofs/${key}`, Proof) ?? (await proofOf(lab, subject, key));
    if (typeof proof === "string") return { task, key, subject, why: proof };
    return { task, key, subject, proof: lab.folder.write(`proofs/${key}`, proof), why: "" };
  } catch (error) {
    return { task, key, subject, why: explained(error) };
  }
}

export async function judge(lab: Lab, { subject, proof, why }: Readied, finished: Finished): Promise<Verdict> {
  const { run, patch, reason } = finished;
  if (!subject || !proof) return { verdict: "unjudged", why };
  const ending = reason && reason !== "no-change" ? `, and failed for the reason "${reason}"` : "";
  if (!patch) return { verdict: "unsolved", why: `the run changed nothing${ending}` };
  try {
    const attempt = (): Promise<Examination> => logged(lab, run, examine(lab, subject, Buffer.from(patch, "base64")));
    const examined = await attempt();
    if (examined.trouble?.kind !== "setup") return verdictOf(proof, examined);
    // It is the solution's fault only if set-up works without that, and then fails with it again.
    const { trouble } = await examine(lab, subject, Buffer.alloc(0));
    return trouble?.kind === "setup" ? { verdict: "unjudged", why: trouble.text } : verdictOf(proof, await attempt());
  } catch (error) {
    return { verdict: "unjudged", why: explained(error) };
  }
}

async function subjectOf(lab: Lab, task: Task, key: string): Promise<Subject> {
  const repository = await openTaskRepository(lab.home, join(lab.folder.path, "tasks", key), (scratch) =>
    "registry" in task ? lab.withBlankSite((site) => packageSource(site, task, scratch)) : sourceOf(lab.home, task),
  );
  return { ...repository, task, ground: await groundOf(lab.home, task, repository) };
}

/** Tests that the task does not list are found by running them, twice, so that one which passes by chance is left out. */
async function proofOf(lab: Lab, subject: Subject, key: string): Promise<Proof | string> {
  const { task, fix } = subject;
  const before = await logged(lab, `${key}.before`, examine(lab, subject, Buffer.alloc(0)));
  const times = fix.length === 0 || before.trouble?.kind === "setup" ? 0 : task.FAIL_TO_PASS?.length ? 1 : 2;
  const after: Examination[] = [];
  while (after.length < times) after.push(await logged(lab, `${key}.reference`, examine(lab, subject, fix)));
  const proof = prove({ ...task, mayBeParts: "registry" in task }, before, after);
  return typeof proof === "string" ? proof : { ...proof, copyOfFix: before.copyOfFix };
}

async function logged(lab: Lab, name: string, examining: Promise<Examination>): Promise<Examination> {
  const examined = await examining;
  await writeFiles(join(lab.folder.path, "logs"), { [`${name}.log`]: examined.output });
  return examined;
}

/** A fault of one task does not stop the others. */
function explained(error: unknown): string {
  const isOfTask = [Refusal, RunFailure, GitError, SetupFailure].some((kind) => error instanceof kind);
  if (!isOfTask) throw error;
  const said = error instanceof SetupFailure ? `: ${error.output.trim().slice(-200)}` : "";
  return oneLine(withoutPasswords((error as Error).message + said), 400).replace(/\.$/, "");
}
