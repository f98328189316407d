import { bundlesOf } from "../../infra/bus/blobs.ts";
import type { Bus } from "../../infra/bus/bus.ts";
import { assertShared } from "../../infra/git/bundle.ts";
import type { Dispatcher } from "../../infra/temporal/dispatcher.ts";
import { Lost } from "../../schemas/failure.ts";
import { resumed } from "../../schemas/resuming.ts";
import { hasStopped, isLater, type RunState } from "../../schemas/run-state.ts";

const LEASE_MS = 20_000;
const DONE_FOR_MS = 600_000;

/**
 * After a power cut, either server may have lost its newest writes, and a run would look open for ever. So after each
 * start of NATS, and every ten minutes, one worker of each pool compares the two.
 */
export async function reconcile(bus: Bus, dispatcher: Dispatcher, pool: string): Promise<void> {
  const chore = `${pool} on ${bus.connection.serverId}`;
  if (await bus.marks.has(`reconciled ${chore}`)) return;
  if (!(await bus.marks.take(`reconciling ${chore}`, LEASE_MS))) return;
  const failures: unknown[] = [];
  for (const stored of await bus.runs.values()) {
    if (stored.pool === pool && !hasStopped(stored))
      await mend(bus, dispatcher, stored).catch((error) => failures.push(error));
  }
  for (const daemon of await bus.daemons.running()) if (daemon.pool === pool) await dispatcher.wake(daemon);
  if (failures.length) throw failures[0];
  await bus.marks.set(`reconciled ${chore}`, DONE_FOR_MS);
}

async function mend(bus: Bus, dispatcher: Dispatcher, stored: RunState): Promise<void> {
  const actual = await dispatcher.stateOf(stored);
  const latest = await bus.runs.get(stored.id);
  if (!latest || latest.attempt !== stored.attempt || hasStopped(latest)) return;
  if (!actual) return dispatcher.carryOut({ type: "start", state: latest });
  if (!isLater(actual, latest)) return;
  if (!hasStopped(actual) || (await hasHead(bus, actual))) return bus.saveRun(actual);
  const again = resumed({ ...latest, step: actual.step }, latest.settings);
  await dispatcher.carryOut({ type: "start", state: again });
  await bus.saveRun(again);
}

async function hasHead(bus: Bus, run: RunState): Promise<boolean> {
  try {
    await assertShared(run.head, new Set([run.base]), bundlesOf(bus.blobs, run));
    return true;
  } catch (error) {
    if (error instanceof Lost) return false;
    throw error;
  }
}
