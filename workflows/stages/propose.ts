import { missingApprovals } from "../../schemas/policy-rules.ts";
import { attestAndPush } from "../evidence.ts";
import { pullEvent } from "../follow/progress.ts";
import { tierText } from "../review/guard.ts";
import type { Run } from "../run.ts";

/** Pushes the branch, and opens its pull request. */
export async function propose(run: Run): Promise<void> {
  const { head, settings, survey, approved = [], pullRequest: opened } = run.state;
  if (opened) return;
  const owed = missingApprovals(survey?.risk, approved, head);
  const question = `Push the branch, and open a pull request into ${settings.pr?.base} of ${settings.pr?.repo}?`;
  if (owed.length || run.person.mustApprove("pr"))
    await run.person.obtain(
      [...new Set([...owed, "pr" as const])],
      owed.length ? `${tierText(run)} ${question}` : question,
      true,
    );
  await attestAndPush(run);
  run.update({ pinned: head });
  await run.saved();
  const pullRequest = await run.steps.openPull(run.context);
  await run.issue.tellFirst({ ...run.state, pullRequest });
  run.update({ pullRequest });
  run.update({}, pullEvent(run, "opened", `Opened ${pullRequest.url}`));
}
