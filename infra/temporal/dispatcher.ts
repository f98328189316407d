import {
  Client,
  Connection,
  type ConnectionLike,
  isGrpcServiceError,
  WorkflowExecutionAlreadyStartedError,
  type WorkflowHandle,
  WorkflowNotFoundError,
  WorkflowUpdateFailedError,
} from "@temporalio/client";
import type { Daemon } from "../../schemas/daemon.ts";
import { messageOf, Refusal, Unreachable, Untimely } from "../../schemas/failure.ts";
import {
  ANSWER_UPDATE,
  DAEMON_WORKFLOW,
  RUN_WORKFLOW,
  STATE_QUERY,
  STEER_SIGNAL,
  taskQueue,
  WAKE_SIGNAL,
  workflowId,
} from "../../schemas/names.ts";
import type { Order, Steering } from "../../schemas/order.ts";
import { type Backlog, SLOT_KINDS, type StepKind } from "../../schemas/pool.ts";
import { RunState } from "../../schemas/run-state.ts";
import { digest } from "../system/files.ts";
import type { TemporalSettings } from "./settings.ts";

const ORDER_TIMEOUT_MS = 60_000;
const QUESTION_TIMEOUT_MS = 10_000;
/** It bounds the wait for a task that a dying worker took with it. */
const TASK_TIMEOUT = "8s";
/** By itself, gRPC comes to wait two minutes between tries, during which a server that is back looks away. */
const RECONNECT_MS = 2000;
const TASK_TYPES = { workflow: 1, activity: 2 };
/** gRPC's DEADLINE_EXCEEDED and UNAVAILABLE. */
const AWAY = [4, 14];

/** Carries out orders on Temporal. */
export class Dispatcher {
  readonly #client: Client;

  constructor(
    private readonly connection: ConnectionLike,
    namespace: string,
    /** The pool of the worker whose connection it is. That worker takes a new workflow's first task at once. */
    private readonly ownPool?: string,
  ) {
    this.#client = new Client({ connection, namespace });
  }

  static async connect({ connection, namespace }: TemporalSettings): Promise<Dispatcher> {
    // gRPC would send even loopback through the user's proxy.
    const isLocal = /^(127\.|localhost|\[::1\])/.test(connection.address ?? "");
    const channelArgs = {
      "grpc.max_reconnect_backoff_ms": RECONNECT_MS,
      ...(isLocal && { "grpc.enable_http_proxy": 0 }),
    };
    let opened: Connection | undefined;
    try {
      opened = Connection.lazy({ ...connection, channelArgs });
      await opened.ensureConnected();
      const dispatcher = new Dispatcher(opened, namespace);
      await dispatcher.#client.workflowService.describeNamespace({ namespace });
      return dispatcher;
    } catch (error) {
      await opened?.close();
      const { cause = error } = error as Error;
      // A server that has answered gives a status of gRPC's.
      const Kind = opened && (isAway(error) || !isGrpcServiceError(cause)) ? Unreachable : Refusal;
      throw new Kind(`Cannot use Temporal at ${connection.address}: ${messageOf(cause)}. Try "waggle doctor".`);
    }
  }

  carryOut(order: Order): Promise<void> {
    return this.#client.withDeadline(Date.now() + ORDER_TIMEOUT_MS, async () => {
      // Starting first also revives a run whose workflow Temporal has lost: it goes on from its saved state.
      await this.#start(order.state);
      const handle = this.#client.workflow.getHandle(workflowId(order.state));
      if (order.type === "cancel") await handle.cancel().catch(unlessEnded);
      if (order.type === "steer") await this.#steer(handle, order.state, order.steering).catch(unlessEnded);
      if (order.type !== "answer") return;
      const { answer } = order;
      // An update with a known id gets the first one's result, so only the same answer may have the same id.
      const updateId = `${answer.question}/${answer.choice}/${digest(answer.text)}`;
      await handle.executeUpdate(ANSWER_UPDATE, { args: [answer], updateId }).catch((error) => {
        if (error instanceof WorkflowNotFoundError) throw new Untimely("The run has stopped, and asks that no more.");
        throw error instanceof WorkflowUpdateFailedError ? new Untimely(messageOf(error.cause)) : error;
      });
    });
  }

  /** Has a daemon's workflow read its record now, and starts that workflow if there is none. */
  async wake({ id, pool }: Daemon): Promise<void> {
    await this.#client.withDeadline(Date.now() + ORDER_TIMEOUT_MS, () =>
      this.#client.workflow.signalWithStart(DAEMON_WORKFLOW, {
        ...{ workflowId: `${id}.${pool}`, taskQueue: taskQueue(pool), args: [id, pool] },
        ...{ signal: WAKE_SIGNAL, workflowTaskTimeout: TASK_TIMEOUT },
      }),
    );
  }

  /** Has a run look at its pull request now. It starts no workflow. */
  async wakeRun(run: Pick<RunState, "id" | "attempt">): Promise<void> {
    await this.#briefly(() => this.#client.workflow.getHandle(workflowId(run)).signal(WAKE_SIGNAL).catch(unlessEnded));
  }

  /** The state that a run's workflow has, or had at its end. Nothing if Temporal has no such workflow. */
  stateOf(run: RunState): Promise<RunState | undefined> {
    const handle = this.#client.workflow.getHandle(workflowId(run));
    return this.#briefly(async () => {
      const { name } = (await handle.describe().catch(unlessEnded))?.status ?? {};
      if (name === "RUNNING") return RunState.parse(await handle.query(STATE_QUERY));
      return name === "COMPLETED" ? RunState.parse(await handle.result()) : undefined;
    });
  }

  /** What waits for a pool's workers. */
  async backlogOf(pool: string): Promise<Backlog> {
    const queues = await Promise.all([
      ...SLOT_KINDS.map((kind) => this.#waitingIn(pool, kind, "activity")),
      this.#waitingIn(pool, "chores", "activity"),
      this.#waitingIn(pool, "chores", "workflow"),
    ]);
    const [agents = 0, builds = 0, chores = 0, workflows = 0] = queues.map(({ count }) => count);
    return { agents, builds, chores: chores + workflows, ageMs: Math.max(...queues.map(({ ageMs }) => ageMs)) };
  }

  async isUp(timeoutMs: number): Promise<boolean> {
    const asking = this.#client.withDeadline(Date.now() + timeoutMs, () =>
      this.#client.workflowService.getSystemInfo({}),
    );
    return asking.then(
      () => true,
      () => false,
    );
  }

  close(): Promise<void> {
    return this.connection.close();
  }

  #briefly<T>(ask: () => Promise<T>): Promise<T> {
    return this.#client.withDeadline(Date.now() + QUESTION_TIMEOUT_MS, ask);
  }

  async #waitingIn(
    pool: string,
    kind: StepKind,
    type: keyof typeof TASK_TYPES,
  ): Promise<{ count: number; ageMs: number }> {
    const { stats } = await this.#briefly(() =>
      this.#client.workflowService.describeTaskQueue({
        namespace: this.#client.options.namespace,
        taskQueue: { name: taskQueue(pool, kind) },
        taskQueueType: TASK_TYPES[type],
        reportStats: true,
      }),
    );
    const count = Number(stats?.approximateBacklogCount ?? 0);
    return { count, ageMs: count && Number(stats?.approximateBacklogAge?.seconds ?? 0) * 1000 };
  }

  /** A run's steps take their priority from its workflow, those that are queued already too. */
  async #steer(handle: WorkflowHandle, state: RunState, steering: Steering): Promise<void> {
    if (steering.priority) {
      await this.#client.workflowService.updateWorkflowExecutionOptions({
        namespace: this.#client.options.namespace,
        workflowExecution: { workflowId: handle.workflowId },
        workflowExecutionOptions: { priority: priorityOf({ ...state, priority: steering.priority }) },
        updateMask: { paths: ["priority"] },
      });
    }
    await handle.signal(STEER_SIGNAL, steering);
  }

  async #start(state: RunState): Promise<void> {
    try {
      await this.#client.workflow.start(RUN_WORKFLOW, {
        workflowId: workflowId(state),
        taskQueue: taskQueue(state.pool),
        args: [state],
        priority: priorityOf(state),
        workflowTaskTimeout: TASK_TIMEOUT,
        requestEagerStart: state.pool === this.ownPool,
        workflowIdReusePolicy: "ALLOW_DUPLICATE_FAILED_ONLY",
      });
    } catch (error) {
      if (!(error instanceof WorkflowExecutionAlreadyStartedError)) throw error;
    }
  }
}

/** Whether a call has failed for want of an answer from Temporal. */
export function isAway(error: unknown): boolean {
  const { cause = error } = error as Error;
  return isGrpcServiceError(cause) && AWAY.includes(cause.code);
}

/** Within one priority, repositories take turns. */
function priorityOf({ priority, repository }: RunState): { priorityKey: number; fairnessKey: string } {
  return { priorityKey: priority, fairnessKey: repository.id };
}

/** A run may end while an order is on its way. */
function unlessEnded(error: unknown): undefined {
  if (!(error instanceof WorkflowNotFoundError)) throw error;
}
