import type { Bus } from "../infra/bus/bus.ts";
import { Unreachable } from "../schemas/failure.ts";
import type { Order } from "../schemas/order.ts";
import type { RunState } from "../schemas/run-state.ts";

/** Has a workflow go on from this state, unless one is doing so. */
export function beginRun(bus: Bus, state: RunState): Promise<void> {
  return bus.claims.holdFor(state, async () => {
    await giveOrder(bus, { type: "start", state });
    await bus.saveRun(state);
  });
}

export async function giveOrder(bus: Bus, order: Order): Promise<void> {
  if (typeof (await bus.orders.send(order)) === "string")
    throw new Unreachable(`No worker of the pool "${order.state.pool}" answers.`);
}
