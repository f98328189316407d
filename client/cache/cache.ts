import { SetupStore } from "../../infra/bus/setup-store.ts";
import { newRun } from "../../infra/config/new-run.ts";
import { Checkout } from "../../infra/git/checkout.ts";
import { isOnTrunk } from "../../infra/git/trunk.ts";
import type { Home } from "../../infra/system/home.ts";
import { WARM_TASK } from "../../schemas/cache-wording.ts";
import { Refusal } from "../../schemas/failure.ts";
import type { RunState } from "../../schemas/run-state.ts";
import type { CacheNews } from "../../schemas/views/cache.ts";
import type { Client } from "../client.ts";
import { originOf, type PlannedRun } from "../request.ts";

export interface WarmRequest {
  cwd: string;
  base?: string;
  pool?: string;
  /** The user vouches for a commit that is not on the default branch. */
  trust?: boolean;
}

/** The first look-up of each key on each worker in each attempt, and what became of each new result. */
export async function inspectCache({ bus }: Client, { id }: RunState): Promise<CacheNews[]> {
  const news: CacheNews[] = [];
  for await (const event of bus.events.scan({ run: id, types: ["cache"] })) {
    if (event.type !== "cache") continue;
    const { type, seq, run, ...rest } = event;
    news.push(rest);
  }
  return news;
}

export async function planWarming(home: Home, { cwd, base, pool, trust }: WarmRequest): Promise<PlannedRun> {
  const checkout = await Checkout.find(cwd, home.env);
  const origin = await originOf(home, checkout, checkout.pin(base), cwd);
  if (!trust && !(await isOnTrunk(checkout.git, origin.base))) {
    throw new Refusal(
      `${origin.base.slice(0, 12)} is not on the default branch, and every worker would use what its code leaves. ` +
        "Name that branch with --base, or vouch for this commit with --trust.",
    );
  }
  return {
    ...newRun({ task: WARM_TASK, pipeline: "warm", pool }, origin),
    onHeadOf: base === undefined ? checkout : undefined,
  };
}

/** Lets the planned run's base write to the shared cache. */
export function trustBase({ bus }: Client, { state }: PlannedRun): Promise<void> {
  return new SetupStore(bus, state.repository.id).trust(state.base);
}
