import { join } from "node:path";
import { PROJECT_FILE, readProjectConfig } from "../../infra/config/config-files.ts";
import { fixCommits } from "../../infra/eval/history.ts";
import type { Checkout } from "../../infra/git/checkout.ts";
import { removeFolder } from "../../infra/system/files.ts";
import type { RepositoryTask } from "../../schemas/eval/task.ts";
import { say } from "../output/print.ts";
import { ready } from "./judge.ts";
import type { Lab } from "./lab.ts";

/** So many commits in a row whose tests prove nothing mean that older ones no longer run here. */
const MOST_MISSES = 20;

/** Up to `count` tasks from the repository's latest fixes, each with the tests that were seen to fail before and pass after. */
export async function tasksFromHistory(lab: Lab, checkout: Checkout, count: number): Promise<RepositoryTask[]> {
  const tasks: RepositoryTask[] = [];
  let misses = 0;
  for await (const found of fixCommits(checkout)) {
    if (!found.problem_statement) {
      say(`  ${found.instance_id}: left out: its message says nothing that would not give the fix away`);
      continue;
    }
    const task = { ...found, ...(await commandsFor(checkout, found.base_commit)) };
    const { key, proof, why } = await ready(lab, task);
    await removeFolder(join(lab.folder.path, "tasks", key));
    say(
      `  ${task.instance_id}: ${proof ? `${proof.failToPass.length} to mend, ${proof.passToPass.length} to keep` : `left out: ${why}`}`,
    );
    if (proof) tasks.push({ ...task, FAIL_TO_PASS: proof.failToPass, PASS_TO_PASS: proof.passToPass });
    misses = proof ? 0 : misses + 1;
    if (tasks.length === count || misses === MOST_MISSES) break;
  }
  return tasks;
}

/** A commit from before the repository had a `waggle.yaml` gets today's commands. */
async function commandsFor(checkout: Checkout, base: string): Promise<Pick<RepositoryTask, "setup" | "test">> {
  if (await checkout.git.resolve(`${base}:${PROJECT_FILE}`)) return {};
  const { setup, checks = [] } = readProjectConfig({ path: checkout.path, dir: "" });
  return { setup, test: (checks.find(({ name }) => /test|spec/i.test(name)) ?? checks.at(-1))?.run };
}
