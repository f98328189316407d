import type { History } from "../../agents/history.ts";
import type { Assignment } from "../../schemas/brief.ts";
import { messageOf } from "../../schemas/failure.ts";
import type { Step } from "../step.ts";

/** Does a stretch of an agent's work and, however that ends, says what its assignment has used. */
export async function metered<T>(
  { bus, run, worker }: Step,
  assignment: Assignment,
  { meter }: History,
  work: () => Promise<T>,
): Promise<T> {
  const startedAt = Date.now();
  const report = async (): Promise<void> => {
    const reading = meter.reading(assignment, Date.now() - startedAt);
    if (reading) await bus.events.emit(run.id, ...reading);
  };
  const outcome = await work().catch((error) => {
    // NATS may be the very trouble, so this is not waited for. The next attempt, or the run, says it again.
    report().catch((failure) => worker.log.warn(messageOf(failure)));
    throw error;
  });
  await report();
  return outcome;
}
