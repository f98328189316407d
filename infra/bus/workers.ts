import { PoolRequest, type WorkerEntry, type WorkerReport, WorkerRequest } from "../../schemas/worker.ts";
import type { Connection } from "./connection.ts";
import { PRESENCE_MS, subjects, tokenOf } from "./layout.ts";
import { type Answered, request, serve } from "./requests.ts";
import type { Table } from "./table.ts";

const ANSWER_MS = 2000;
const ANNOUNCE_MS = PRESENCE_MS / 4;

/** The roster says which workers there may be. Whether one is alive, and what it is doing, is asked of the worker. */
export class Workers {
  readonly #heard = new Map<string, { entry: WorkerEntry; at: number }>();

  constructor(
    private readonly connection: Connection,
    private readonly roster: Table<WorkerEntry>,
  ) {}

  /** Keeps a worker on the roster, and answers for it, for as long as the connection is open. */
  async join(entry: WorkerEntry, answer: (question: WorkerRequest) => unknown): Promise<void> {
    const hear = (other: WorkerEntry): void => void this.#heard.set(other.id, { entry: other, at: Date.now() });
    const announce = (): Promise<void> => this.roster.put(tokenOf(entry.id), entry);
    const again = (): void => void setTimeout(() => announce().then(again, again), ANNOUNCE_MS).unref();
    this.roster.overhear(hear);
    await serve(this.connection, subjects.worker(entry.id), (question) => answer(WorkerRequest.parse(question)));
    await announce();
    for (const other of await this.roster.values()) hear(other);
    again();
  }

  /** Returns the way to stop. */
  servePool(pool: string, answer: (question: PoolRequest) => unknown): Promise<() => void> {
    return serve(this.connection, subjects.pool(pool), (question) => answer(PoolRequest.parse(question)));
  }

  /** The workers of a pool that one which has joined has lately heard of. It costs no request. */
  heardIn(pool: string): WorkerEntry[] {
    for (const [id, { at }] of this.#heard) if (Date.now() - at > PRESENCE_MS) this.#heard.delete(id);
    return [...this.#heard.values()].flatMap(({ entry }) => (entry.pool === pool ? entry : []));
  }

  /** Oldest first. */
  async list(): Promise<WorkerReport[]> {
    const entries = (await this.roster.values()).sort((a, b) => a.startedAt.localeCompare(b.startedAt));
    const reportOf = async (entry: WorkerEntry): Promise<WorkerReport[]> => {
      const answer = await this.ask<WorkerReport>(entry.id, { type: "report" });
      if (answer === "nobody") return [];
      return [answer === "silent" ? { ...entry, status: "silent", slots: null, steps: 0, agents: [] } : answer.value];
    };
    return (await Promise.all(entries.map(reportOf))).flat();
  }

  ask<T>(id: string, question: WorkerRequest, timeoutMs = ANSWER_MS): Promise<Answered<T>> {
    return request(this.connection, subjects.worker(id), question, timeoutMs);
  }

  askPool<T>(pool: string, question: PoolRequest, timeoutMs = ANSWER_MS): Promise<Answered<T>> {
    return request(this.connection, subjects.pool(pool), question, timeoutMs);
  }

  async isEmpty(pool: string): Promise<boolean> {
    return (await this.askPool(pool, { type: "ping" })) === "nobody";
  }
}
