import { History } from "../../agents/history.ts";
import { readTask } from "../../infra/bus/blobs.ts";
import { changedPaths, MOST_LISTED, MOST_PATHS } from "../../infra/git/changes.ts";
import type { Assignment, Dossier } from "../../schemas/brief.ts";
import { lostJournal } from "../../schemas/failure.ts";
import type { JournalEntry } from "../../schemas/journal-entry.ts";
import { closingNothing } from "../../schemas/markdown.ts";
import { covers } from "../../schemas/plan-rules.ts";
import { Implementation } from "../../schemas/results/work.ts";
import { isFixture, isTestCode } from "../../schemas/source-paths.ts";
import { oneLine, titleOf } from "../../schemas/text.ts";
import type { Committed } from "../../schemas/work.ts";
import { postHandOff } from "../agent/hand-in.ts";
import { pathsBetween } from "../briefing/material.ts";
import { scannerOf } from "../checks/examiner.ts";
import type { Step } from "../step.ts";
import { Authorship } from "./authorship.ts";
import { commitMessage } from "./message.ts";
import { withoutSecrets } from "./redact.ts";

export interface Written extends Committed {
  /** What the commit changes, and the tests among that. */
  changed: string[];
  tests: string[];
  /** The frozen tests that it changes, and the agent's reasons for that and for removing tests. */
  thawed: string[];
  removalReasons: string[];
}

export interface CommitOptions extends Pick<Dossier, "papers" | "frozen"> {
  /** What the checks write on the base. */
  leftovers: string[];
  /** The name of the agent's result, if it has finished. */
  ref?: string;
}

/** Makes one commit from an agent's last snapshot, without what the checks leave behind. Null if it never began. */
export async function commitWork(step: Step, assignment: Assignment, options: CommitOptions): Promise<Written | null> {
  const { from, onto } = assignment;
  const authorship = new Authorship(
    step.run.environment?.checks.flatMap((check) => check.run ?? []) ?? [],
    options.leftovers,
  );
  const { history, results } = await readWork(step, assignment, authorship);
  const hasBegun = history.round === assignment.round;
  if (options.ref && (!hasBegun || history.submitted === undefined)) throw lostJournal(assignment.agent);
  if (!hasBegun) return null;

  const repository = await step.repository();
  await repository.bring(from);
  await repository.bring(history.latestFiles);
  const changes = await changedPaths(repository.git, from, history.latestFiles);
  const result = history.submitted === undefined ? undefined : results.at(-1);
  const leftOut = changes.filter((change) => authorship.isByProduct(change));
  const frozen = changes.filter(({ path }) => options.frozen.includes(path));
  const isDeclared = Boolean(result?.removedTests?.length);
  const reserved = changes.filter(({ path }) => isReserved(step, path));
  const tree = await repository.treeWithout(history.latestFiles, [
    ...leftOut,
    ...reserved,
    ...(isDeclared ? [] : frozen),
  ]);
  const message = await messageFor(step, assignment, options, results, result !== undefined);
  const { head, work } = await repository.commit(await withoutSecrets(step, tree, from), onto, message);

  const changed = (await pathsBetween(step, onto, head)).slice(0, MOST_PATHS);
  if (options.ref) {
    const products = { files: changed, artifacts: [options.ref], commit: head };
    await postHandOff(step, assignment, await step.result(options.ref, "work"), products);
  }
  const removals = results.findLast(({ removedTests }) => removedTests?.length)?.removedTests ?? [];
  return {
    head,
    work: work && { ...work, leftOut: leftOut.slice(0, MOST_LISTED).map(({ path }) => path) },
    changed,
    tests: changed.filter((path) => isTestCode(path) || isFixture(path) || path.endsWith(".feature")),
    thawed: isDeclared ? frozen.map(({ path }) => path) : [],
    removalReasons: await Promise.all(
      removals
        .slice(0, MOST_LISTED)
        .map(async ({ test, reason }) => oneLine(await scannerOf(step).mask(`${test}: ${reason}`), 400)),
    ),
  };
}

function isReserved({ run }: Step, path: string): boolean {
  return run.settings.reserved?.some((each) => covers(each, path)) ?? false;
}

/** The results of the rounds that go into this commit. */
async function readWork(
  { bus, run }: Step,
  { agent, since, round: lastRound }: Assignment,
  authorship: Authorship,
): Promise<{ history: History; results: Implementation[] }> {
  const results: Implementation[] = [];
  let round = 0;
  const inspect = (entry: JournalEntry): void => {
    if (entry.type === "round") round = entry.round;
    authorship.see(entry);
    if (entry.type === "result" && entry.submitted && round >= since)
      results.push(Implementation.parse(entry.submitted));
  };
  return { history: await History.read(bus.journal(run.id, agent), { inspect, lastRound }), results };
}

async function messageFor(
  step: Step,
  assignment: Assignment,
  { papers }: CommitOptions,
  results: Implementation[],
  isFinished: boolean,
): Promise<string> {
  const { brief, role, part, since } = assignment;
  if (brief.kind === "conflict") return (await step.repository()).messageOf(brief.commit);
  const isImplementing = (await step.role(role)).result === "work";
  const { components = [] } = part && papers.plan ? await step.result(papers.plan, "plan") : {};
  const title = components.find(({ id }) => id === part)?.title || titleOf(await readTask(step.bus.blobs, step.run.id));
  const diagnosis = isImplementing && papers.diagnosis ? await step.result(papers.diagnosis, "diagnosis") : undefined;
  const concern = isImplementing && since > 1 ? "rework" : brief.kind === "join" ? brief.kind : role;
  const message = commitMessage(title, results, isFinished, { concern, rootCause: diagnosis?.rootCause });
  return scannerOf(step).mask(step.run.settings.pr ? closingNothing(message) : message);
}
