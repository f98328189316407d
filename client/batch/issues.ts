import { MOST_TASKS } from "../../schemas/batch/rules.ts";
import type { Task } from "../../schemas/batch/task.ts";
import { Refusal } from "../../schemas/failure.ts";
import { IssueRef, type IssueText } from "../../schemas/issue.ts";
import { linksIn } from "../../schemas/issue-clues.ts";
import { taskOf } from "../../schemas/issue-wording.ts";
import { Clone, patiently } from "../clone.ts";
import { type Place, readIssue } from "../ties.ts";

/** A task for each issue. One that says "blocked by" or "depends on" another of them waits for that, as "blocks" says too. */
export async function tasksOfIssues({ home, checkout, origin, say }: Place, typed: string[]): Promise<Task[]> {
  if (typed.length > MOST_TASKS) throw new Refusal(`A batch may have ${MOST_TASKS} issues. Split it.`);
  const clone = new Clone(home, checkout);
  const byKey = new Map<string, IssueText>();
  for (const each of typed) {
    const issue = await patiently(say, () => readIssue(clone, origin, each));
    byKey.set(issue.key.toLowerCase(), issue);
  }
  const blocking = [...byKey.values()].map((issue) => ({ issue, blocks: linksIn(issue, "blocks") }));
  return [...byKey].map(([key, issue]) => {
    const blockers = blocking.filter(({ blocks }) => blocks.includes(key)).map((other) => other.issue);
    const needed = [...linksIn(issue, "blockedBy").flatMap((other) => byKey.get(other) ?? []), ...blockers];
    return {
      id: issue.key,
      task: taskOf(issue),
      dependsOn: needed.map((other) => other.key),
      labels: issue.labels,
      issue: IssueRef.parse(issue),
    };
  });
}
