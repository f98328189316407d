import { missingApprovals } from "../../schemas/policy-rules.ts";
import { attestAndPush } from "../evidence.ts";
import { meetPolicy } from "../follow/branch.ts";
import { pullEvent } from "../follow/progress.ts";
import { tierText } from "../review/guard.ts";
import type { Run } from "../run.ts";
import { deliver } from "./deliver.ts";

/** Pushes the branch, and opens its pull request. */
export async function propose(run: Run): Promise<void> {
  if (run.state.pullRequest) return;
  await approve(run);
  await attestAndPush(run);
  run.update({ pinned: run.state.head });
  await run.saved();
  const pullRequest = await run.steps.openPull(run.context);
  await run.issue.tellFirst({ ...run.state, pullRequest });
  run.update({ pullRequest });
  run.update({}, pullEvent(run, "opened", `Opened ${pullRequest.url}`));
}

/** A probe may go stale while a person decides. If it then needs a repair, that is another commit to approve. */
async function approve(run: Run): Promise<void> {
  const { head, settings, survey, approved = [] } = run.state;
  const owed = missingApprovals(survey?.risk, approved, head);
  const question = `Push the branch, and open a pull request into ${settings.pr?.base} of ${settings.pr?.repo}?`;
  if (owed.length || run.person.mustApprove("pr"))
    await run.person.obtain(
      [...new Set([...owed, "pr" as const])],
      owed.length ? `${tierText(run)} ${question}` : question,
      true,
    );
  await meetPolicy(run);
  if (run.state.head === head) return;
  await deliver(run);
  await approve(run);
}
