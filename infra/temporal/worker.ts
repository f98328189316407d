import { setTimeout as sleep } from "node:timers/promises";
import {
  type LogLevel,
  type LogMetadata,
  NativeConnection,
  Runtime,
  Worker,
  type WorkerTuner,
} from "@temporalio/worker";
import type { Logger } from "pino";
import { messageOf, Refusal } from "../../schemas/failure.ts";
import { ownQueue, taskQueue } from "../../schemas/names.ts";
import type { SlotKind, StepKind } from "../../schemas/pool.ts";
import { kindOf } from "../../schemas/step-kind.ts";
import { packagePath } from "../system/home.ts";
import { Capacity } from "./capacity.ts";
import { Dispatcher } from "./dispatcher.ts";
import type { TemporalSettings } from "./settings.ts";

const CONNECT_PATIENCE_MS = 30_000;
/** How long a stopping worker lets a model reply or a command finish before it cuts it short. */
const HAND_OVER_MS = 120_000;

const FEWEST_CHORES = 100;
const WORKFLOW_TASKS = 40;

type Work = (...args: never[]) => Promise<unknown>;

export interface WorkerOptions {
  id: string;
  pool: string;
  slots: Record<SlotKind, number>;
  steps: Record<string, Work>;
  /** These run inside the workflow's own task. */
  localActivities: Record<string, Work>;
  /** Whether it could do any work now. */
  isAble(): boolean;
  log: Logger;
}

export interface TemporalWorker {
  dispatcher: Dispatcher;
  capacities: Record<StepKind, Capacity>;
  /** Resolves once it has been stopped and its steps have ended. */
  run(): Promise<void>;
  stop(): void;
}

/** The SDK's workers have one queue each, so there is one for each kind of step and one for this worker's own queue. */
export async function createWorker(settings: TemporalSettings, options: WorkerOptions): Promise<TemporalWorker> {
  const { id, pool, slots, isAble } = options;
  installRuntime(options.log);
  const connection = await connect(settings);
  const capacities = {
    agents: new Capacity(slots.agents, isAble),
    builds: new Capacity(slots.builds, isAble),
    chores: new Capacity(Math.max(FEWEST_CHORES, slots.agents), isAble),
  };
  const common = { ...SHARED_OPTIONS, connection, namespace: settings.namespace, identity: id };
  const forKind = (kind: StepKind) => ({
    ...common,
    taskQueue: taskQueue(pool, kind),
    activities: admitted(options.steps, capacities, false),
    tuner: tunerFor(capacities[kind], new Capacity(WORKFLOW_TASKS, isAble)),
  });
  const workers = await Promise.all([
    Worker.create({
      ...forKind("chores"),
      activities: { ...admitted(options.steps, capacities, false), ...options.localActivities },
      workflowBundle: { codePath: packagePath("dist/workflows.cjs") },
      maxCachedWorkflows: Math.max(200, slots.agents * 2),
    }),
    Worker.create(forKind("agents")),
    Worker.create(forKind("builds")),
    Worker.create({
      ...common,
      taskQueue: ownQueue(id),
      activities: admitted(options.steps, capacities, true),
      maxConcurrentActivityTaskExecutions: slots.agents + slots.builds + capacities.chores.size,
    }),
  ]);
  return {
    dispatcher: new Dispatcher(connection, settings.namespace, pool),
    capacities,
    run: async () => void (await Promise.all(workers.map((worker) => worker.run()))),
    stop() {
      for (const worker of workers) if (worker.getState() === "RUNNING") worker.shutdown();
    },
  };
}

const SHARED_OPTIONS = {
  // A task that goes to a poll of a frozen worker waits out a heartbeat, so there are few polls.
  activityTaskPollerBehavior: { type: "simple-maximum", maximum: 1 },
  workflowTaskPollerBehavior: { type: "simple-maximum", maximum: 2 },
  maxHeartbeatThrottleInterval: "1s",
  stickyQueueScheduleToStartTimeout: "2s",
  shutdownGraceTime: HAND_OVER_MS,
  shutdownForceTime: HAND_OVER_MS + 25_000,
} as const;

function admitted(steps: Record<string, Work>, capacities: Record<StepKind, Capacity>, isOwnQueue: boolean): object {
  const admit = ([name, step]: [string, Work]): [string, Work] => [
    name,
    (...args) => capacities[kindOf(name)].run(() => step(...args), isOwnQueue),
  ];
  return Object.fromEntries(Object.entries(steps).map(admit));
}

function tunerFor(activities: Capacity, workflows: Capacity): WorkerTuner {
  return {
    activityTaskSlotSupplier: activities.supplier(),
    workflowTaskSlotSupplier: workflows.supplier(),
    localActivityTaskSlotSupplier: { type: "fixed-size", numSlots: 1000 },
    nexusTaskSlotSupplier: { type: "fixed-size", numSlots: 1 },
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
  const log = (level: LogLevel, message: string, { workflowId, error }: LogMetadata = {}): void => {
    // It says this of each queue that is only for steps.
    if (message.startsWith("No workflows registered")) return;
    temporal[level.toLowerCase() as "warn"]({ run: workflowId ?? null, error: error && messageOf(error) }, message);
  };
  const at = (level: LogLevel) => (message: string, meta?: LogMetadata) => log(level, message, meta);
  Runtime.install({
    logger: { log, trace: at("TRACE"), debug: at("DEBUG"), info: at("INFO"), warn: at("WARN"), error: at("ERROR") },
    telemetryOptions: { logging: { filter: { core: "ERROR", other: "ERROR" }, forward: {} } },
    shutdownSignals: [],
  });
}
