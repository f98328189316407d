import { History } from "../../agents/history.ts";
import { bundlesOf } from "../../infra/bus/blobs.ts";
import type { Journal } from "../../infra/bus/journal.ts";
import { assertShared } from "../../infra/git/bundle.ts";
import type { Assignment } from "../../schemas/brief.ts";
import { Lost } from "../../schemas/failure.ts";
import type { JournalEntry } from "../../schemas/journal-entry.ts";
import type { Step } from "../step.ts";

/**
 * An agent's history as far as an assignment goes, and as far as NATS still has the files for it. There may be later
 * rounds if Temporal has lost its newest writes, and missing files if NATS has.
 */
export async function readHistory(
  step: Step,
  { agent, round, from }: Assignment,
): Promise<{ history: History; journal: Journal }> {
  const { bus, run } = step;
  const [known, bundles] = [new Set([run.base]), bundlesOf(bus.blobs, run)];
  const read = async (): Promise<{ history: History; journal: Journal }> => {
    const journal = bus.journal(run.id, agent);
    const history = await History.read(journal, { lastRound: round });
    if (history.round === round) await assertShared(history.latestFiles, known, bundles);
    return { history, journal };
  };
  try {
    return await read();
  } catch (error) {
    if (!(error instanceof Lost)) throw error;
    // If its very start is lost, the run has to go further back.
    await assertShared(from, known, bundles);
    await bus
      .journal(run.id, agent)
      .cutAtLoss(async (entry) => assertShared(filesOf(entry) ?? run.base, known, bundles));
    await step.notice(`NATS has lost the newest work of ${agent}, which goes on from what is left.`);
    return read();
  }
}

function filesOf(entry: JournalEntry): string | undefined {
  return "snapshot" in entry ? entry.snapshot : undefined;
}
