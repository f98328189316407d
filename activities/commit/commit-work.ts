import { History } from "../../agents/history.ts";
import { readTask } from "../../infra/bus/blobs.ts";
import { changedPaths, lineCounts } from "../../infra/git/changes.ts";
import type { RunRepository } from "../../infra/git/run-repository.ts";
import { maskSecrets } from "../../infra/secrets/secrets.ts";
import type { Assignment } from "../../schemas/brief.ts";
import { WorkResult } from "../../schemas/role-results.ts";
import type { RunState } from "../../schemas/run-state.ts";
import { oneLine } from "../../schemas/text.ts";
import type { Step } from "../step.ts";
import { Authorship } from "./authorship.ts";
import { commitMessage } from "./message.ts";

const MOST_LISTED = 50;

export type Committed = Pick<RunState, "head" | "work">;

/** Makes one commit on the base from an agent's last snapshot, without what the checks leave behind. */
export async function commitWork(
  step: Step,
  { agent, round }: Assignment,
  leftovers: string[],
  atMs: number,
): Promise<Partial<Committed & Pick<RunState, "removalReasons">>> {
  const { run, bus } = step;
  const authorship = new Authorship(run.environment?.checks.map((check) => check.run) ?? [], leftovers);
  const results: WorkResult[] = [];
  let start = run.base;
  const history = await History.read(bus.journal(run.id, agent), (entry) => {
    if (entry.type === "round") start = entry.files;
    authorship.see(entry);
    if (entry.type === "result" && entry.submitted) results.push(WorkResult.parse(entry.submitted));
  });
  if (history.round < round) return {};

  const repository = await step.repository();
  await repository.bring(start);
  await repository.bring(history.latestFiles);
  const changed = await changedPaths(repository.git, start, history.latestFiles);
  const leftOut = changed.filter((change) => authorship.isByProduct(change));
  const tree = await repository.treeWithout(history.latestFiles, leftOut);
  const message = commitMessage(await readTask(bus.blobs, run.id), results, history.submitted !== undefined);
  const removals = results.findLast(({ removedTests }) => removedTests?.length)?.removedTests ?? [];
  return {
    ...(await commitTree(
      repository,
      tree,
      await maskSecrets(message),
      atMs,
      leftOut.map(({ path }) => path),
    )),
    removalReasons: removals.slice(0, MOST_LISTED).map(({ test, reason }) => oneLine(`${test}: ${reason}`, 400)),
  };
}

export async function commitTree(
  repository: RunRepository,
  tree: string,
  message: string,
  atMs: number,
  leftOut: string[] = [],
): Promise<Committed> {
  const files = await lineCounts(repository.git, repository.base, tree);
  if (files.length === 0) return { head: repository.base, work: null };
  const work = { files: files.slice(0, MOST_LISTED), fileCount: files.length, leftOut: leftOut.slice(0, MOST_LISTED) };
  return { head: await repository.commit(tree, message, atMs), work };
}
