import { bundlesOf } from "../infra/bus/blobs.ts";
import { assertShared } from "../infra/git/bundle.ts";
import { Checkout } from "../infra/git/checkout.ts";
import { isOnThisMachine } from "../infra/git/mirror.ts";
import { Lost, messageOf, RunFailure, Unreachable } from "../schemas/failure.ts";
import { branchName } from "../schemas/names.ts";
import type { Step } from "./step.ts";

/** Puts the head on a branch in the user's repository or, if that is out of reach, sees that it can be fetched. */
export async function deliverBranch(step: Step): Promise<{ branch: string; needsFetch?: boolean }> {
  const { run, bus, worker } = step;
  const bundles = bundlesOf(bus.blobs, run);
  await assertShared(run.head, new Set([run.base]), bundles);
  if (run.repository.host !== undefined && !(await cloneInReach(step)))
    return { branch: branchName(run.id), needsFetch: true };
  try {
    const checkout = await Checkout.find(run.repository.path, worker.home.env);
    return { branch: await checkout.deliver(run, bundles) };
  } catch (error) {
    if (error instanceof Lost || error instanceof Unreachable) throw error;
    const fix = `The work is safe: "waggle fetch ${run.id}" brings it into any clone.`;
    throw new RunFailure("delivery", `Cannot make the branch in ${run.repository.path}: ${messageOf(error)}\n${fix}`);
  }
}

/** A container may have its host's name and none of its folders, and another user's clone is not the worker's to change. */
export async function cloneInReach({ run: { repository, base }, worker }: Step): Promise<Checkout | undefined> {
  if (!isOnThisMachine(repository)) return undefined;
  const checkout = await Checkout.find(repository.path, worker.home.env).catch(() => undefined);
  return (await checkout?.git.hasCommit(repository.stem?.root ?? base)) ? checkout : undefined;
}
