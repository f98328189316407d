import { existsSync } from "node:fs";
import { hostname } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { type Bus, connectBus } from "../infra/bus/bus.ts";
import { natsSettings } from "../infra/bus/settings.ts";
import { SetupStore } from "../infra/bus/setup-store.ts";
import { storeTexts } from "../infra/bus/store-run.ts";
import { learnKeys, readHomeConfig } from "../infra/config/config-files.ts";
import { freshId, type NewRun } from "../infra/config/new-run.ts";
import { Checkout } from "../infra/git/checkout.ts";
import { Git } from "../infra/git/git.ts";
import { isOnTrunk } from "../infra/git/trunk.ts";
import type { CrewOptions } from "../infra/stack/crew.ts";
import { ensureStack, externalStack, type Stack } from "../infra/stack/stack.ts";
import type { Home } from "../infra/system/home.ts";
import type { Dispatcher } from "../infra/temporal/dispatcher.ts";
import { Missing, Refusal, Unreachable } from "../schemas/failure.ts";
import { RUN_ID } from "../schemas/names.ts";
import type { Order } from "../schemas/order.ts";
import { routesOf } from "../schemas/pool.ts";
import type { RunState } from "../schemas/run-state.ts";
import { type RunSnapshot, viewOf } from "../schemas/run-view.ts";
import { totalOf } from "../schemas/spend.ts";
import type { RunView } from "../schemas/views/run.ts";
import { noWorkerLine } from "../schemas/wording.ts";
import { pick } from "./pick.ts";
import { RunIndex } from "./run-index.ts";
import { uploadBase } from "./upload.ts";

const PATIENCE_MS = 90_000;
const CONNECT_TRIES = 4;
/** How far the clock of whoever starts a run may be ahead of that of NATS. */
const CLOCK_SLACK_MS = 1000;

/** The one way in, for every front door. */
export class Client {
  /** The pools that the user has been told have no worker. */
  readonly toldEmpty = new Set<string>();
  readonly index: RunIndex;
  #dispatcher: Promise<Dispatcher> | undefined;

  private constructor(
    readonly home: Home,
    public stack: Stack,
    readonly bus: Bus,
    /** Tells the user something that is not a result. */
    readonly say: (text: string) => void,
  ) {
    this.index = new RunIndex(bus.runHeads);
  }

  /** Starts whatever part of the local stack is down, unless the environment names other servers. */
  static async connect(home: Home, say: (text: string) => void, options: CrewOptions = {}): Promise<Client> {
    learnKeys(home);
    for (let tries = 1; ; tries++, await sleep(200)) {
      const stack = await ensureStack(home, { ...options, say });
      try {
        return new Client(home, stack, await connectBus(natsSettings(stack.nats.url, home.env), PATIENCE_MS), say);
      } catch (error) {
        // A server that was killed a moment ago still looks alive.
        if (tries === CONNECT_TRIES || externalStack(home)) throw error;
      }
    }
  }

  get isClosed(): boolean {
    return this.bus.connection.nats.isClosed();
  }

  /** What to throw for an error: a closed connection fails all that shares it, in words of its own. */
  explained(error: unknown): unknown {
    if (!this.isClosed || error instanceof Refusal) return error;
    return new Unreachable("The connection to NATS was closed, as when the stack is stopped. Try again.");
  }

  async close(): Promise<void> {
    await Promise.all([
      this.bus.close(),
      this.#dispatcher?.then(
        (dispatcher) => dispatcher.close(),
        () => {},
      ),
    ]);
    this.#dispatcher = undefined;
  }

  /** Most commands never need Temporal, whose client is slow to load. */
  async dispatcher(): Promise<Dispatcher> {
    const [{ Dispatcher }, { temporalSettings }] = await Promise.all([
      import("../infra/temporal/dispatcher.ts"),
      import("../infra/temporal/settings.ts"),
    ]);
    this.#dispatcher ??= Dispatcher.connect(temporalSettings(this.stack.temporal.address, this.home.env)).catch(
      (error) => {
        this.#dispatcher = undefined;
        throw error;
      },
    );
    return this.#dispatcher;
  }

  async start(planned: NewRun): Promise<RunState> {
    let { state } = planned;
    if (state.repository.host !== "" && this.#mayGoElsewhere(state))
      state = { ...state, repository: await uploadBase(this, state) };
    while (await this.bus.runs.get(state.id)) state = { ...state, id: freshId(planned.task) };
    const [stored] = await Promise.all([storeTexts(this.bus, { ...planned, state }), this.#trustIfOnTrunk(state)]);
    return this.begin(stored);
  }

  /** A run by its id or a unique prefix of it. With neither, the latest run of the repository at `cwd`. */
  async find(prefix: string | undefined, cwd = "."): Promise<RunState> {
    if (prefix === undefined) return this.#latest(cwd);
    const exact = RUN_ID.test(prefix) ? await this.bus.runs.get(prefix) : undefined;
    if (exact) return exact;
    const matches = (await this.bus.runs.keys()).filter((id) => id.startsWith(prefix));
    // The refusal names the newest first.
    const ids = matches.length > 1 ? await this.index.heads() : matches.map((id) => ({ id }));
    const missing = `There is no run "${prefix}". "waggle list" shows them all.`;
    const found = await this.bus.runs.get(pick(ids, prefix, missing).id);
    if (!found) throw new Missing(missing);
    return found;
  }

  /** Newest first. */
  async list(): Promise<RunState[]> {
    return (await this.bus.runs.values()).sort(newestFirst);
  }

  async snapshot(state: RunState): Promise<RunSnapshot> {
    return { state, usage: totalOf(await this.bus.spend.get(state.id)) };
  }

  async view(state: RunState): Promise<RunView> {
    return viewOf(await this.snapshot(state));
  }

  /** Has a workflow go on from this state, unless one is doing so. */
  async begin(state: RunState): Promise<RunState> {
    await this.bus.claims.holdFor(state, async () => {
      await this.order({ type: "start", state });
      // The workflow saves it too, but only once a worker has picked it up.
      await this.bus.saveRun(state);
    });
    return state;
  }

  /** Returns whether a worker is there to act on it. */
  async order(order: Order): Promise<boolean> {
    const answer = await this.bus.orders.send(order);
    if (typeof answer !== "string") return true;
    const { pool } = order.state;
    if (answer === "nobody") {
      this.toldEmpty.add(pool);
      this.say(noWorkerLine(pool));
    }
    await (await this.dispatcher()).carryOut(order).catch(async (error) => {
      if (!(await import("../infra/temporal/dispatcher.ts")).isAway(error)) throw error;
      throw new Unreachable(
        `Temporal, or a worker of the pool "${pool}", does not answer, and may yet act on this. Try "waggle doctor".`,
      );
    });
    return answer !== "nobody";
  }

  /** Only such a base writes to the shared cache, and only a clone knows its branches. */
  async #trustIfOnTrunk({ repository, base }: RunState): Promise<void> {
    const isTrusted =
      existsSync(repository.path) && (await isOnTrunk(Git.asUser(repository.path, this.home.env), base));
    if (isTrusted) await new SetupStore(this.bus, repository.id).trust(base);
  }

  /** The local stack's own workers can read the user's clone. Of any others that is not known. */
  #mayGoElsewhere({ pool }: RunState): boolean {
    const pools = routesOf(readHomeConfig(this.home), pool);
    return !pools.every((name) => this.stack.workers.some((worker) => worker.pool === name));
  }

  async #latest(cwd: string): Promise<RunState> {
    const { id, path } = await Checkout.find(cwd, this.home.env);
    // On a cluster, other people's clones have the same id.
    const isFromHere = ({ repository }: RunState): boolean =>
      !externalStack(this.home) || (repository.host === hostname() && repository.path === path);
    const runs: RunState[] = [];
    let foundSince = 0;
    for await (const { at, value: run } of this.bus.runs.lastWrittenFirst()) {
      // A run that was last saved before another began is the older of the two.
      if (at < foundSince - CLOCK_SLACK_MS) break;
      if (run.repository.id !== id || isRoutine(run)) continue;
      runs.push(run);
      if (isFromHere(run)) foundSince = Math.max(foundSince, Math.min(at, Date.parse(run.createdAt)));
    }
    runs.sort(newestFirst);
    const latest = runs.find(isFromHere) ?? runs[0];
    if (!latest) throw new Missing(`There is no run for ${path} yet. Start one: waggle run "TASK"`);
    return latest;
  }
}

function isRoutine({ pipeline, settings }: RunState): boolean {
  return Boolean(settings.parent ?? (pipeline === "patrol" && settings.daemon));
}

function newestFirst(a: RunState, b: RunState): number {
  return b.createdAt.localeCompare(a.createdAt);
}
