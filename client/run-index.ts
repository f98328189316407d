import type { Table } from "../infra/bus/table.ts";
import type { RunHead } from "../schemas/run-head.ts";

/** A run that is saved during one pass is found by the next. */
const MOST_PASSES = 3;

/** What runs there are. Each look reads only the states that were saved since the last. */
export class RunIndex<Head extends RunHead = RunHead> {
  readonly #heads = new Map<string, Head>();
  #revision = 0;
  #looking: Promise<unknown> = Promise.resolve();

  constructor(private readonly table: Table<Head>) {}

  /** Newest first. */
  async heads(): Promise<Head[]> {
    const look = this.#looking.then(() => this.#catchUp());
    this.#looking = look.catch(() => {});
    await look;
    return [...this.#heads.values()].sort(
      (a, b) => Number(a.createdAt < b.createdAt) - Number(a.createdAt > b.createdAt),
    );
  }

  async #catchUp(): Promise<void> {
    for (let pass = 0; pass < MOST_PASSES; pass++) {
      const { revision, size } = await this.table.extent();
      if (revision === this.#revision) return this.#heads.size > size ? this.#dropDeleted() : undefined;
      // Revisions start again on a server that has lost its data.
      const after = revision < this.#revision ? 0 : this.#revision;
      for await (const head of this.table.written(after, revision)) this.#heads.set(head.id, head);
      this.#revision = revision;
    }
  }

  async #dropDeleted(): Promise<void> {
    const kept = new Set(await this.table.keys());
    for (const id of this.#heads.keys()) if (!kept.has(id)) this.#heads.delete(id);
  }
}
