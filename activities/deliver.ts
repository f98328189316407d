import { bundlesOf } from "../infra/bus/blobs.ts";
import { Checkout } from "../infra/git/checkout.ts";
import { messageOf, RunFailure } from "../schemas/failure.ts";

import type { Step } from "./step.ts";

/** Puts the head on a branch in the user's repository, and returns the branch. */
export async function deliverBranch({ run, bus, worker }: Step): Promise<string> {
  try {
    const checkout = await Checkout.find(run.repository.path, worker.home.env);
    return await checkout.deliver(run, bundlesOf(bus.blobs, run.id));
  } catch (error) {
    const fix = `The work is safe: "waggle fetch ${run.id}" brings it into any clone.`;
    throw new RunFailure("delivery", `Cannot make the branch in ${run.repository.path}: ${messageOf(error)}\n${fix}`);
  }
}
