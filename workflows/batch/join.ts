import { stemmed } from "../../schemas/batch/rules.ts";
import type { Candidate } from "../../schemas/batch/state.ts";
import type { CheckResult } from "../../schemas/check-result.ts";
import { blocking } from "../../schemas/check-rules.ts";
import { RunFailure } from "../../schemas/failure.ts";
import type { Committed } from "../../schemas/work.ts";
import { type Line, sideLine } from "../build/lines.ts";
import { write } from "../build/write.ts";
import { setbackOf } from "../failure.ts";
import type { Run } from "../run.ts";
import { withAllowances } from "../stages/verify.ts";
import { batchOf, latestRunOf, setBack, taskAt, updateBatch, updateTasks } from "./tasks.ts";

/** These keep a batch's state within what NATS stores under one key. */
const MOST_FIXERS = 100;
const SOURCE_CHARS = 8;

/** Merges a finished task onto the head, which moves only if the checks pass there. Otherwise the task is left out. */
export async function join(run: Run, index: number): Promise<void> {
  const failure = await setbackOf(mergeAndVerify(run, index));
  updateBatch(run, { candidate: undefined });
  if (failure) setBack(run, index, "left-out", failure.message);
  forgetOldFixers(run);
}

async function mergeAndVerify(run: Run, index: number): Promise<void> {
  const line = await candidateFor(run, index);
  if (!line) return updateTasks(run, [index], { status: "running" });
  const { repairs: most } = run.state.settings.limits;
  const job = { role: "fixer", agent: fixerOf(run, "join", index) };
  const interrupted = run.state.agents[job.agent];
  if (interrupted && !interrupted.finished) await write(run, line, { ...job, brief: interrupted.brief });
  for (let repairs = 0; ; repairs++) {
    const checks = withOwnRemovals(run, await checksAgainst(run, line.start));
    const failed = blocking(checks).length ? blocking(checks) : await harmToTask(run);
    if (failed.length === 0) return adopt(run, index, checks);
    if (repairs === most) throw new RunFailure("checks", describe(failed));
    const news = { child: latestRunOf(run, index), onto: line.start, failed, lastTry: repairs + 1 === most };
    await write(run, line, { ...job, brief: { kind: "join", ...news } });
  }
}

/** The task's work on the head, as far as it has come. Nothing if its run is finished no longer. */
async function candidateFor(run: Run, task: number): Promise<Line | undefined> {
  const { head: onto } = run.state;
  const { candidate } = batchOf(run);
  if (candidate?.task !== task || candidate.onto !== onto) {
    const merged = await merge(run, task);
    if (!merged) return undefined;
    updateBatch(run, { candidate: { task, onto, ...merged } });
  }
  const move = ({ head, work }: Committed): void =>
    updateBatch(run, { candidate: { ...candidateOf(run), head, work } });
  return { start: onto, move, current: () => candidateOf(run) };
}

function candidateOf(run: Run): Candidate {
  return batchOf(run).candidate as Candidate;
}

async function merge(run: Run, index: number): Promise<Omit<Candidate, "task" | "onto"> | undefined> {
  const theirs = await run.steps.mergeTask(run.context, latestRunOf(run, index));
  if (!theirs) return undefined;
  const { merged, source, removesTests } = theirs;
  const { environment, removalReasons, allowedRemovals, head } = run.state;
  run.update({
    // In a new project, it is a task that brings the first checks.
    environment: environment?.checks.length ? environment : theirs.environment,
    removalReasons: [...new Set([...removalReasons, ...theirs.removalReasons])],
    allowedRemovals: [...new Set([...allowedRemovals, ...theirs.allowedRemovals])],
  });
  if (!("paths" in merged)) return { ...merged, source, removesTests, untouched: merged.head };
  const { paths, files, commit } = merged;
  const job = {
    role: "fixer",
    agent: fixerOf(run, "merge", index),
    part: taskAt(run, index).id,
    key: files,
    onto: head,
  };
  const fixed = await write(run, sideLine(files), { ...job, brief: { kind: "conflict", paths, commit } });
  return { head: fixed.head, work: fixed.work, source, untouched: commit };
}

/** Unlike the batch's own base, a later commit has the tests that its tasks have brought, which no fixer may weaken. */
async function checksAgainst(run: Run, base: string): Promise<CheckResult[]> {
  const { checks: latest, allowedRemovals } = run.state;
  const { head, task } = candidateOf(run);
  const context = { ...run.context, repository: stemmed(run.context), base, head };
  const onBase = latest[0]?.commit === base ? latest.map(asOnBase) : (await run.steps.checkBase(context)).checks;
  const options = {
    of: `with ${taskAt(run, task).id}`,
    isPart: true,
    isQuiet: true,
    mayBeExcused: allowedRemovals.length > 0,
  };
  return withAllowances(run, (await run.steps.checkHead(context, onBase, options)).checks);
}

/** A failure is tolerated only beside one that is not. */
function asOnBase(check: CheckResult): CheckResult {
  return check.status === "tolerated" ? { ...check, status: "failed" } : check;
}

/** An allowance names the numbers of tests, which other tasks change. The whole change is checked again at the end. */
function withOwnRemovals(run: Run, checks: CheckResult[]): CheckResult[] {
  const { task, removesTests, head, untouched } = candidateOf(run);
  if (!removesTests || head !== untouched || !blocking(checks).some(({ onlyRemovals }) => onlyRemovals)) return checks;
  run.notice(`A person has allowed task ${taskAt(run, task).id} to remove tests.`);
  return checks.map((check) => (check.onlyRemovals ? { ...check, status: "passed" } : check));
}

/** The checks also pass if a fixer has undone the task, or has taken away its tests. */
async function harmToTask(run: Run): Promise<CheckResult[]> {
  const { task, head, untouched } = candidateOf(run);
  if (head === untouched) return [];
  if (await run.steps.isUndone(run.context, latestRunOf(run, task), head))
    throw new RunFailure("checks", "It does not fit with the tasks before it, and the fixer has left nothing of it.");
  return blocking(await checksAgainst(run, untouched)).filter(({ name }) => name === "integrity");
}

function adopt(run: Run, index: number, checks: CheckResult[]): void {
  const { head, work, source, untouched } = candidateOf(run);
  run.update({ head, work, pinned: head, checks, survey: null });
  updateBatch(run, { unheralded: index });
  updateTasks(run, [index], {
    status: "merged",
    source: source?.slice(0, SOURCE_CHARS),
    isMended: head !== untouched || undefined,
  });
}

function forgetOldFixers(run: Run): void {
  const agents = Object.entries(run.state.agents);
  const fixers = agents.map(([name]) => name).filter((name) => /^fixer-(join|merge)\d*-/.test(name));
  const old = new Set(fixers.slice(0, -MOST_FIXERS));
  if (old.size) run.update({ agents: Object.fromEntries(agents.filter(([name]) => !old.has(name))) });
}

/** Each go at a task has fixers of its own. */
function fixerOf(run: Run, job: string, index: number): string {
  return `fixer-${job}${batchOf(run).round || ""}-${latestRunOf(run, index)}`;
}

function describe(failed: CheckResult[]): string {
  return `It fails together with the tasks before it. ${failed.map(({ name, detail }) => `${name}: ${detail}`).join("; ")}`;
}
