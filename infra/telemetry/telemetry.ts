import { Counter, collectDefaultMetrics, Gauge, Histogram, Registry } from "prom-client";
import { RunFailure } from "../../schemas/failure.ts";
import { SLOT_KINDS } from "../../schemas/pool.ts";
import type { Variables } from "../../schemas/provider.ts";
import type { Reply } from "../../schemas/reply.ts";
import type { WorkerEntry, WorkerReport } from "../../schemas/worker.ts";
import type { Traces } from "./traces.ts";

const SECONDS = [0.05, 0.25, 1, 5, 15, 60, 300, 1800];

type Identity = Pick<WorkerEntry, "id" | "pool" | "version">;

/** What a worker tells Prometheus and, if it is configured, OpenTelemetry. No task, prompt or output goes to either. */
export class Telemetry {
  readonly registry = new Registry();
  readonly #steps = this.#histogram("step_seconds", "Tries at steps, by how they ended.", ["step", "outcome"]);
  readonly #requests = this.#histogram("model_seconds", "Model calls, with their retries and waits.", [
    "model",
    "outcome",
  ]);
  readonly #retries = this.#counter("model_retries_total", "Requests that were made again.", ["model", "cause"]);
  readonly #tokens = this.#counter("model_tokens_total", "Tokens in replies. Input includes cached.", [
    "model",
    "kind",
  ]);
  readonly #usd = this.#counter("model_usd_total", "The cost of the replies whose price is known.", ["model"]);

  private constructor(private readonly traces: Traces | undefined) {}

  static async open(worker: Identity, env: Variables): Promise<Telemetry> {
    const isTraced =
      (env.OTEL_EXPORTER_OTLP_ENDPOINT || env.OTEL_EXPORTER_OTLP_TRACES_ENDPOINT) && env.OTEL_SDK_DISABLED !== "true";
    const telemetry = new Telemetry(isTraced ? new (await import("./traces.ts")).Traces(worker) : undefined);
    telemetry.registry.setDefaultLabels({ pool: worker.pool });
    collectDefaultMetrics({ register: telemetry.registry, eventLoopMonitoringPrecision: 100 });
    return telemetry;
  }

  watchSlots(slots: () => WorkerReport["slots"]): void {
    const gauge = (name: string, help: string, field: "size" | "used"): Gauge =>
      new Gauge({
        ...this.#named(name, help, ["kind"]),
        collect() {
          for (const kind of SLOT_KINDS) this.set({ kind }, slots()?.[kind][field] ?? 0);
        },
      });
    gauge("slots", "Steps that this worker can run at once.", "size");
    gauge("slots_used", "Steps that it is running.", "used");
  }

  step<T>(step: string, run: string, work: () => Promise<T>): Promise<T> {
    const timed = (): Promise<T> => timeOf(this.#steps, { step }, work);
    return this.traces ? this.traces.span(step, run, {}, timed) : timed();
  }

  async request(
    model: string,
    sender: { run: string; role: string; agent: string },
    ask: () => Promise<Reply>,
  ): Promise<Reply> {
    const timed = (): Promise<Reply> => timeOf(this.#requests, { model }, ask);
    const attributes = { "gen_ai.request.model": model, "waggle.role": sender.role, "waggle.agent": sender.agent };
    const reply = await (this.traces ? this.traces.span(`chat ${model}`, sender.run, attributes, timed) : timed());
    const { inputTokens: input, cachedTokens: cached, outputTokens: output, knownUsd } = reply.usage;
    for (const [kind, count] of Object.entries({ input, cached, output }))
      this.#tokens.inc({ model, kind }, Math.max(count, 0) || 0);
    this.#usd.inc({ model }, Math.max(knownUsd, 0) || 0);
    return reply;
  }

  countRetry(model: string, isRateLimit: boolean): void {
    this.#retries.inc({ model, cause: isRateLimit ? "rate_limit" : "failure" });
  }

  async close(): Promise<void> {
    await this.traces?.close();
  }

  #named(name: string, help: string, labelNames: string[]) {
    return { name: `waggle_${name}`, help, labelNames, registers: [this.registry] };
  }

  #counter(name: string, help: string, labels: string[]): Counter {
    return new Counter(this.#named(name, help, labels));
  }

  #histogram(name: string, help: string, labels: string[]): Histogram {
    return new Histogram({ ...this.#named(name, help, labels), buckets: SECONDS });
  }
}

async function timeOf<T>(histogram: Histogram, labels: Record<string, string>, work: () => Promise<T>): Promise<T> {
  const stop = histogram.startTimer(labels);
  try {
    const value = await work();
    stop({ outcome: "done" });
    return value;
  } catch (error) {
    stop({ outcome: error instanceof RunFailure ? error.code : "interrupted" });
    throw error;
  }
}
