import { assertMayPush } from "../../infra/trackers/push-rights.ts";
import { RunFailure, TrackerError } from "../../schemas/failure.ts";
import { Followed } from "../../schemas/following.ts";
import { isReady } from "../../schemas/following-rules.ts";
import { branchName } from "../../schemas/names.ts";
import type { Step } from "../step.ts";
import { pushHead } from "./branch.ts";
import { describe, withDescription } from "./description.ts";
import { forgeOf, pullSettingsOf } from "./forge.ts";
import { lookAtPull, namesOfPushed } from "./look.ts";

/** The worker's token and keys may not be those of whoever started the run. */
export async function checkPushRights(step: Step): Promise<void> {
  const { forge, ...to } = await forgeOf(step);
  await assertMayPush(forge, to, await (await step.repository()).remote(to.pushUrl), step.run.base);
}

export async function openPull(step: Step): Promise<Followed> {
  const { run, bus } = step;
  const { forge, site, repo, headRepo, base, pushUrl } = await forgeOf(step);
  const branch = branchName(run.id);
  // If someone has built on the branch already, the following takes their commits in.
  await pushHead(step, { branch, pushed: "" });
  const { title, body } = await describe(step);
  const { number, url, head } = await forge.openPull(repo, { head: { repo: headRepo, branch }, base, title, body });
  await bus.claims.note({ site, key: `${repo}#${number}` }, { run: run.id });
  const isMadeUp =
    head.commit !== run.head && (await (await (await step.repository()).remote(pushUrl)).lacks(head.commit));
  return Followed.parse({
    number,
    url,
    branch,
    isOurs: true,
    opened: { base: run.base, head: run.head },
    pushed: run.head,
    pushedBase: run.base,
    pushedAt: Date.now(),
    alias: isMadeUp ? { name: head.commit, commit: run.head } : undefined,
    done: ["checks", "description"],
  });
}

/** What people have written around the description stays. */
export async function describePull(step: Step, number: number): Promise<void> {
  const { forge, repo } = await forgeOf(step);
  const [{ body: old }, { body }] = await Promise.all([forge.pull(repo, number), describe(step)]);
  if (withDescription(old, body) !== old) await forge.describePull(repo, number, withDescription(old, body));
}

/** Squashes the commit that was seen, and no other. A retry may come an hour later, so each try looks for itself. */
export async function mergePull(step: Step, followed: Followed): Promise<void> {
  const { forge, repo, headRepo, base } = await forgeOf(step);
  const sight = await lookAtPull(step, followed);
  if (sight.state !== "merged") {
    if (!isReady(sight) || sight.base !== base) return;
    const shown = followed.alias && (await forge.pull(repo, followed.number)).head.commit;
    const name = namesOfPushed(followed).find((each) => each === shown) ?? followed.pushed;
    const outcome = await forge.merge(repo, followed.number, name);
    if (outcome === "moved") throw new RunFailure("delivery", "The branch moved just before the merge.");
    if (outcome !== "merged")
      throw new RunFailure("delivery", `GitHub does not allow the merge yet: ${outcome.refusal}`);
  }
  if (followed.isOurs || headRepo === repo) await deleteBranch(step, followed);
}

/** Unless it has moved since. */
async function deleteBranch(step: Step, { branch, pushed }: Followed): Promise<void> {
  const { pushUrl } = pullSettingsOf(step);
  const remote = await (await step.repository()).remote(pushUrl);
  await remote.push("", branch, pushed).catch((error) => {
    if (!(error instanceof TrackerError) || error.isPassing) throw error;
    return step.notice(`The branch ${branch} could not be deleted. ${error.message}`);
  });
}
