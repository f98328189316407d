import { isDeepStrictEqual } from "node:util";
import type { Claim } from "../../schemas/claim.ts";
import { Refusal } from "../../schemas/failure.ts";
import type { IssueRef } from "../../schemas/issue.ts";
import { hasEnded, type RunState } from "../../schemas/run-state.ts";
import { digest } from "../system/files.ts";
import type { Table } from "./table.ts";

/** A run that is not stored this long after its claim never will be. */
const STARTING_MS = 60_000;

export type Claimed = Pick<IssueRef, "site" | "key">;

export class Taken extends Refusal {}

/** Sees that an issue or a pull request never has two open runs. */
export class Claims {
  constructor(
    private readonly table: Table<Claim>,
    private readonly runs: Table<RunState>,
  ) {}

  get(what: Claimed): Promise<Claim | undefined> {
    return this.table.get(keyOf(what));
  }

  async note(what: Claimed, change: Claim): Promise<void> {
    await this.table.update(keyOf(what), (claim) => ({ ...claim, ...change }));
  }

  /** Throws `Taken` if another run has it. */
  async take(what: Claimed, change: Claim & { run: string }): Promise<void> {
    for (let isTaken = false; !isTaken; ) {
      const before = await this.get(what);
      if (before?.run !== change.run && (await this.#isHeld(before)))
        throw new Taken(`${what.key} has a run already. Follow it with "waggle wait ${before?.run}", or cancel it.`);
      await this.table.update(keyOf(what), (claim) => {
        isTaken = isDeepStrictEqual(claim, before);
        return isTaken || !claim ? { ...claim, ...change } : claim;
      });
    }
  }

  /** Holds a run's issue and pull request for it while `start` stores it as open. */
  async holdFor(state: RunState, start: () => Promise<void>): Promise<void> {
    const { id: run, issue, pullRequest, settings } = state;
    const pull = pullRequest &&
      settings.pr && { site: settings.pr.site, key: `${settings.pr.repo}#${pullRequest.number}` };
    const held: Claimed[] = [];
    try {
      for (const what of [issue ?? [], pull ?? []].flat()) {
        await this.take(what, { run, startingAt: Date.now() });
        held.push(what);
      }
      await start();
    } catch (error) {
      for (const what of held) await this.note(what, { startingAt: 1 });
      throw error;
    }
    for (const what of held) await this.note(what, { startingAt: undefined });
  }

  async #isHeld(claim: Claim | undefined): Promise<boolean> {
    const run = claim?.run && (await this.runs.get(claim.run));
    return (run && !hasEnded(run.status)) || Date.now() - (claim?.startingAt ?? 0) < STARTING_MS;
  }
}

function keyOf({ site, key }: Claimed): string {
  return `claim.${digest(site, key.toLowerCase())}`;
}
