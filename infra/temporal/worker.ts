import { setTimeout as sleep } from "node:timers/promises";
import { type LogLevel, type LogMetadata, NativeConnection, Runtime, Worker } from "@temporalio/worker";
import type { Logger } from "pino";
import { messageOf, Refusal } from "../../schemas/failure.ts";
import { taskQueue } from "../../schemas/names.ts";
import { packagePath } from "../system/home.ts";
import { Dispatcher } from "./dispatcher.ts";
import type { TemporalSettings } from "./settings.ts";

const CONNECT_PATIENCE_MS = 30_000;
/** How long a stopping worker lets a model reply or a command finish before it cuts it short. */
const HAND_OVER_MS = 120_000;

export interface WorkerOptions {
  id: string;
  pool: string;
  slots: number;
  activities: object;
  log: Logger;
}

export interface TemporalWorker {
  dispatcher: Dispatcher;
  /** Resolves once it has been stopped and its steps have ended. */
  run(): Promise<void>;
  stop(): void;
}

export async function createWorker(settings: TemporalSettings, options: WorkerOptions): Promise<TemporalWorker> {
  installRuntime(options.log);
  const connection = await connect(settings);
  const worker = await Worker.create({
    connection,
    namespace: settings.namespace,
    identity: options.id,
    taskQueue: taskQueue(options.pool),
    activities: options.activities,
    workflowBundle: { codePath: packagePath("dist/workflows.cjs") },
    maxConcurrentActivityTaskExecutions: options.slots,
    maxCachedWorkflows: 200,
    // A task that goes to a poll of a frozen worker waits out a heartbeat, so there are few polls.
    activityTaskPollerBehavior: { type: "simple-maximum", maximum: 2 },
    workflowTaskPollerBehavior: { type: "simple-maximum", maximum: 2 },
    maxHeartbeatThrottleInterval: "1s",
    stickyQueueScheduleToStartTimeout: "2s",
    shutdownGraceTime: HAND_OVER_MS,
    shutdownForceTime: HAND_OVER_MS + 30_000,
  });
  return {
    dispatcher: new Dispatcher(connection, settings.namespace),
    run: () => worker.run(),
    stop: () => void (worker.getState() === "RUNNING" && worker.shutdown()),
  };
}

async function connect({ connection }: TemporalSettings): Promise<NativeConnection> {
  for (const deadline = Date.now() + CONNECT_PATIENCE_MS; ; await sleep(50)) {
    try {
      return await NativeConnection.connect(connection);
    } catch (error) {
      if (Date.now() > deadline)
        throw new Refusal(`Cannot connect to Temporal at ${connection.address}: ${messageOf(error)}`);
    }
  }
}

function installRuntime(parent: Logger): void {
  const temporal = parent.child({ source: "temporal" }, { level: "warn" });
  const log = (level: LogLevel, message: string, { workflowId, error }: LogMetadata = {}): void =>
    temporal[level.toLowerCase() as "warn"]({ run: workflowId ?? null, error: error && messageOf(error) }, message);
  const at = (level: LogLevel) => (message: string, meta?: LogMetadata) => log(level, message, meta);
  Runtime.install({
    logger: { log, trace: at("TRACE"), debug: at("DEBUG"), info: at("INFO"), warn: at("WARN"), error: at("ERROR") },
    telemetryOptions: { logging: { filter: { core: "ERROR", other: "ERROR" }, forward: {} } },
    shutdownSignals: [],
  });
}
