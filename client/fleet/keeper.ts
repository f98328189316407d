import { setTimeout as sleep } from "node:timers/promises";
import { readHomeConfig } from "../../infra/config/config-files.ts";
import { stopWhenIdle } from "../../infra/stack/idle.ts";
import { ensureStack, externalStack } from "../../infra/stack/stack.ts";
import { readState, type StackState, withLock } from "../../infra/stack/state.ts";
import type { Home } from "../../infra/system/home.ts";
import { cores, freeMemory } from "../../infra/system/machine.ts";
import { DEFAULT_SLOTS } from "../../schemas/choices.ts";
import { messageOf } from "../../schemas/failure.ts";
import { DEFAULT_WORKER_MEMORY, poolConfig, type Scale } from "../../schemas/pool.ts";
import { DEFAULT_LIMITS } from "../../schemas/project-config.ts";
import { type Circumstances, workersFor } from "../../schemas/scaling.ts";
import { toBytes } from "../../schemas/size.ts";
import { totalOf } from "../../schemas/spend.ts";
import type { WorkerReport } from "../../schemas/worker.ts";
import { Client } from "../client.ts";

const TICK_MS = 2000;
const AFTER_FAILURE_MS = 10_000;
/** A pool grows at once, and shrinks only when the demand has been lower for this long. */
const SHRINK_AFTER_MS = 20_000;
const RUNS_TO_GO_BY = 20;
const COST_HOLDS_MS = 300_000;

/** Keeps this machine's workers at their scale, until the stack is stopped or has another keeper. */
export class Keeper {
  #client: Client | undefined;
  #cost = { usd: 0, at: 0 };
  /** When each pool last needed all its workers. */
  readonly #neededAt = new Map<string, number>();

  constructor(
    private readonly home: Home,
    private readonly say: (text: string) => void,
  ) {}

  async run(): Promise<void> {
    // Whoever started it holds the lock until it is listed and the workers are up.
    await withLock(this.home, async () => {});
    for (let state = readState(this.home); isKeptByUs(state); state = readState(this.home)) {
      try {
        await this.#tick(state);
        await sleep(TICK_MS);
      } catch (error) {
        this.say(`${new Date().toISOString()} ${messageOf(error)}`);
        await sleep(AFTER_FAILURE_MS);
      }
    }
    await this.#client?.close();
  }

  async #tick(state: StackState): Promise<void> {
    await this.#keep(new Map());
    const counts = new Map<string, number>();
    for (const [pool, scale] of Object.entries(state.scales)) {
      if (scale.auto)
        counts.set(pool, this.#damped(pool, scale, workersFor(scale.auto, await this.#look(state, pool))));
    }
    if (counts.size) await this.#keep(counts);
  }

  /** An admin may have set a number meanwhile, which stands. */
  async #keep(counts: Map<string, number>): Promise<void> {
    const counted = ([pool, scale]: [string, Scale]): [string, Scale] => [
      pool,
      scale.auto ? { ...scale, count: counts.get(pool) ?? scale.count } : scale,
    ];
    const workers = (scales: StackState["scales"]): StackState["scales"] =>
      Object.fromEntries(Object.entries(scales).map(counted));
    await ensureStack(this.home, { workers, onlyRevive: true, isUpkeep: true, say: this.say });
  }

  #damped(pool: string, { count }: Scale, wanted: number): number {
    if (wanted >= count || !this.#neededAt.has(pool)) this.#neededAt.set(pool, Date.now());
    return wanted < count && Date.now() - (this.#neededAt.get(pool) ?? 0) < SHRINK_AFTER_MS ? count : wanted;
  }

  async #look(state: StackState, pool: string): Promise<Circumstances> {
    const client = await this.#connect();
    const config = readHomeConfig(this.home);
    const { slots = DEFAULT_SLOTS, memory = DEFAULT_WORKER_MEMORY } = poolConfig(config, pool);
    const ours = state.workers.filter((worker) => worker.pool === pool);
    const answers = await Promise.all(
      ours.map(({ id }) => client.bus.workers.ask<WorkerReport>(id, { type: "report" })),
    );
    const reports = answers.flatMap((answer) => (typeof answer === "string" ? [] : answer.value));
    return {
      ...{ cores: cores(), freeBytes: freeMemory(), bytesPerWorker: toBytes(memory), running: ours.length, slots },
      usdLeft: config.dailyBudget
        ? config.dailyBudget - (await client.bus.dailySpend.today())
        : Number.POSITIVE_INFINITY,
      usdPerRun: (config.dailyBudget && (await this.#costOfRun(client))) || (config.limits?.usd ?? DEFAULT_LIMITS.usd),
      backlog: await (await client.dispatcher()).backlogOf(pool),
      agents: reports.reduce((sum, { agents }) => sum + agents.length, 0),
      isBusy: reports.some(({ steps }) => steps > 0),
    };
  }

  /** The mean of the latest runs that are done. */
  async #costOfRun(client: Client): Promise<number> {
    if (Date.now() - this.#cost.at < COST_HOLDS_MS) return this.#cost.usd;
    const runs = (await client.index.heads()).filter(({ status }) => status === "done").slice(0, RUNS_TO_GO_BY);
    const costs = await Promise.all(runs.map(async ({ id }) => totalOf(await client.bus.spend.get(id)).knownUsd));
    this.#cost = { usd: costs.reduce((sum, usd) => sum + usd / runs.length, 0), at: Date.now() };
    return this.#cost.usd;
  }

  /** With no worker left, it falls to the keeper to stop an idle stack. */
  async #connect(): Promise<Client> {
    if (this.#client) return this.#client;
    this.#client = await Client.connect(this.home, this.say, { onlyRevive: true });
    if (!externalStack(this.home)) stopWhenIdle(this.home, this.#client.bus, true);
    return this.#client;
  }
}

function isKeptByUs(state: StackState | undefined): state is StackState {
  return state?.keeper?.process.pid === process.pid && !state.stopped;
}
