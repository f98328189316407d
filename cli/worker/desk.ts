import { hostname } from "node:os";
import type { WorkerParts } from "../../activities/step.ts";
import type { Janitor } from "../../activities/upkeep/janitor.ts";
import { loadRecording } from "../../agents/models/replay.ts";
import { readHomeConfig } from "../../infra/config/config-files.ts";
import { canReach, REACH_MS } from "../../infra/git/fetch.ts";
import { diskId } from "../../infra/system/disk.ts";
import { version } from "../../infra/system/home.ts";
import type { TemporalWorker } from "../../infra/temporal/worker.ts";
import type { Order } from "../../schemas/order.ts";
import { isMechanical } from "../../schemas/pipeline-rules.ts";
import { routeOf, routesOf } from "../../schemas/pool.ts";
import { assertAllUsable, REPLAY_PREFIX } from "../../schemas/provider.ts";
import type { PoolRequest, WorkerEntry, WorkerReport, WorkerRequest } from "../../schemas/worker.ts";

const PROBE_MS = 2000;

interface Office {
  parts: WorkerParts;
  temporal: TemporalWorker;
  janitor: Janitor;
  drain(): void;
}

/** Answers what clients, admins and other workers ask of a worker. */
export class Desk {
  private constructor(
    private readonly office: Office,
    private readonly entry: WorkerEntry,
  ) {}

  static async open(office: Office, pool: string, address: string): Promise<Desk> {
    const { id, home, bus, handOver, telemetry } = office.parts;
    const about = { pid: process.pid, host: hostname(), version: version(), startedAt: new Date().toISOString() };
    const desk = new Desk(office, { id, pool, ...about, address, disk: diskId(home.work) });
    telemetry.watchSlots(() => desk.#report().slots);
    const [, ...stops] = await Promise.all([
      bus.workers.join(desk.entry, (question) => desk.#answer(question)),
      bus.workers.servePool(pool, (question) => desk.#answerForPool(question)),
      bus.orders.serve(pool, (order) => desk.#carryOut(order)),
    ]);
    for (const stop of stops) handOver.addEventListener("abort", stop);
    return desk;
  }

  /** Why the worker can take no work, if it cannot. */
  async fault(): Promise<string | undefined> {
    const { parts, temporal } = this.office;
    if (parts.handOver.aborted) return "draining";
    if (!parts.bus.connection.isUp) return "NATS does not answer";
    return (await temporal.dispatcher.isUp(PROBE_MS)) ? undefined : "Temporal does not answer";
  }

  #report(): WorkerReport {
    const { parts, temporal } = this.office;
    const { agents, builds, chores } = temporal.capacities;
    return {
      ...this.entry,
      status: parts.handOver.aborted ? "draining" : "ready",
      slots: { agents: { size: agents.size, used: agents.used }, builds: { size: builds.size, used: builds.used } },
      steps: agents.used + builds.used + chores.used,
      agents: parts.tenures.list(),
    };
  }

  #answer(question: WorkerRequest): unknown {
    const { parts, janitor, drain } = this.office;
    if (question.type === "release") return parts.tenures.release(question.run, question.agent, question.rank);
    if (question.type === "keep") return janitor.keep;
    if (question.type === "collect") return janitor.collect();
    if (question.type === "drain") drain();
    return this.#report();
  }

  async #answerForPool(question: PoolRequest): Promise<boolean> {
    const { home, bus } = this.office.parts;
    if (question.type === "ping") return true;
    if (question.alone) return canReach(home, question.remote, question.commits);
    const pools = routesOf(readHomeConfig(home), this.entry.pool);
    const answers = await Promise.all(
      pools.map((pool) => bus.workers.askPool(pool, { ...question, alone: true }, REACH_MS * 1.5)),
    );
    return answers.every((answer) => typeof answer !== "string" && answer.value);
  }

  /** A run that this worker could not do is refused before it starts, unless its agents are another pool's. */
  async #carryOut(order: Order): Promise<void> {
    const { parts, temporal } = this.office;
    const { pool, pipeline, settings } = order.state;
    const config = order.type === "start" && readHomeConfig(parts.home);
    if (config && routeOf(config, pool, "agents") === pool) {
      if (!isMechanical(pipeline)) assertAllUsable(settings, config, parts.home.env);
      const [model] = [settings.models.medium].flat();
      if (model?.startsWith(REPLAY_PREFIX)) await loadRecording(model.slice(REPLAY_PREFIX.length));
      await parts.sandbox(config);
    }
    await temporal.dispatcher.carryOut(order);
  }
}
