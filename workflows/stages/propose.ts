import { pullEvent } from "../follow/progress.ts";
import type { Run } from "../run.ts";

/** Pushes the branch, and opens its pull request. */
export async function propose(run: Run): Promise<void> {
  const { head, settings, pullRequest: opened } = run.state;
  if (opened) return;
  if (run.person.mustApprove("pr"))
    await run.person.approve(
      `Push the branch, and open a pull request into ${settings.pr?.base} of ${settings.pr?.repo}?`,
      true,
    );
  run.update({ pinned: head });
  await run.saved();
  const pullRequest = await run.steps.openPull(run.context);
  await run.issue.tellFirst({ ...run.state, pullRequest });
  run.update({ pullRequest });
  run.update({}, pullEvent(run, "opened", `Opened ${pullRequest.url}`));
}
