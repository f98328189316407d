import { AsyncLocalStorage } from "node:async_hooks";
import { type Attributes, ROOT_CONTEXT, type SpanContext, SpanStatusCode, TraceFlags, trace } from "@opentelemetry/api";
import { OTLPTraceExporter } from "@opentelemetry/exporter-trace-otlp-proto";
import { detectResources, envDetector, resourceFromAttributes } from "@opentelemetry/resources";
import { BasicTracerProvider, BatchSpanProcessor } from "@opentelemetry/sdk-trace-base";
import type { WorkerEntry } from "../../schemas/worker.ts";
import { sha256Of } from "../system/files.ts";

const FLUSH_MS = 3000;

/** Sends spans by OTLP over HTTP, as the standard `OTEL_*` variables say. */
export class Traces {
  readonly #provider: BasicTracerProvider;
  readonly #current = new AsyncLocalStorage<SpanContext>();

  constructor({ id, pool, version }: Pick<WorkerEntry, "id" | "pool" | "version">) {
    const ours = {
      "service.name": "waggle",
      "service.instance.id": id,
      "service.version": version,
      "waggle.pool": pool,
    };
    this.#provider = new BasicTracerProvider({
      resource: resourceFromAttributes(ours).merge(detectResources({ detectors: [envDetector] })),
      spanProcessors: [new BatchSpanProcessor(new OTLPTraceExporter())],
    });
  }

  async span<T>(name: string, run: string, attributes: Attributes, work: () => Promise<T>): Promise<T> {
    const parent = trace.setSpanContext(ROOT_CONTEXT, this.#current.getStore() ?? rootOf(run));
    const span = this.#provider
      .getTracer("waggle")
      .startSpan(name, { attributes: { "waggle.run": run, ...attributes } }, parent);
    try {
      return await this.#current.run(span.spanContext(), work);
    } catch (error) {
      span.setStatus({ code: SpanStatusCode.ERROR });
      throw error;
    } finally {
      span.end();
    }
  }

  /** A collector that is away must not hold up a worker's end. */
  close(): Promise<unknown> {
    return Promise.race([
      this.#provider.shutdown().catch(() => {}),
      new Promise((resolve) => setTimeout(resolve, FLUSH_MS)),
    ]);
  }
}

/** A run is one trace on whichever workers, because its id is made from the run's. */
function rootOf(run: string): SpanContext {
  const hash = sha256Of(run);
  return { traceId: hash.slice(0, 32), spanId: hash.slice(32, 48), traceFlags: TraceFlags.SAMPLED, isRemote: true };
}
