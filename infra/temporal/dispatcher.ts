import {
  Client,
  Connection,
  type ConnectionLike,
  WorkflowExecutionAlreadyStartedError,
  type WorkflowHandle,
  WorkflowNotFoundError,
  WorkflowUpdateFailedError,
} from "@temporalio/client";
import { messageOf, Refusal } from "../../schemas/failure.ts";
import { ANSWER_UPDATE, RUN_WORKFLOW, STEER_SIGNAL, taskQueue, workflowId } from "../../schemas/names.ts";
import type { Order, Steering } from "../../schemas/order.ts";
import type { RunState } from "../../schemas/run-state.ts";
import type { TemporalSettings } from "./settings.ts";

const ORDER_TIMEOUT_MS = 60_000;

/** Carries out orders on Temporal. */
export class Dispatcher {
  readonly #client: Client;

  constructor(
    private readonly connection: ConnectionLike,
    namespace: string,
  ) {
    this.#client = new Client({ connection, namespace });
  }

  static async connect({ connection, namespace }: TemporalSettings): Promise<Dispatcher> {
    // gRPC would send even loopback through the user's proxy.
    const isLocal = /^(127\.|localhost|\[::1\])/.test(connection.address ?? "");
    const channelArgs = isLocal ? { "grpc.enable_http_proxy": 0 } : {};
    try {
      const dispatcher = new Dispatcher(await Connection.connect({ ...connection, channelArgs }), namespace);
      await dispatcher.#client.workflowService.describeNamespace({ namespace });
      return dispatcher;
    } catch (error) {
      throw new Refusal(`Cannot use Temporal at ${connection.address}: ${messageOf(error)}. Try "waggle doctor".`);
    }
  }

  carryOut(order: Order): Promise<void> {
    return this.#client.withDeadline(Date.now() + ORDER_TIMEOUT_MS, async () => {
      // Starting first also revives a run whose workflow Temporal has lost: it goes on from its saved state.
      await this.#start(order.state);
      const handle = this.#client.workflow.getHandle(workflowId(order.state));
      if (order.type === "cancel") await handle.cancel().catch(unlessEnded);
      if (order.type === "steer") await this.#steer(handle, order.steering).catch(unlessEnded);
      if (order.type !== "answer") return;
      const { answer } = order;
      await handle
        .executeUpdate(ANSWER_UPDATE, { args: [answer], updateId: `${answer.question}/${answer.choice}` })
        .catch((error) => {
          throw error instanceof WorkflowUpdateFailedError ? new Refusal(messageOf(error.cause)) : error;
        });
    });
  }

  close(): Promise<void> {
    return this.connection.close();
  }

  /** A run's steps take their priority from its workflow, those that are queued already too. */
  async #steer(handle: WorkflowHandle, steering: Steering): Promise<void> {
    if (steering.priority) {
      await this.#client.workflowService.updateWorkflowExecutionOptions({
        namespace: this.#client.options.namespace,
        workflowExecution: { workflowId: handle.workflowId },
        workflowExecutionOptions: { priority: { priorityKey: steering.priority } },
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
        priority: { priorityKey: state.priority },
        workflowIdReusePolicy: "ALLOW_DUPLICATE_FAILED_ONLY",
      });
    } catch (error) {
      if (!(error instanceof WorkflowExecutionAlreadyStartedError)) throw error;
    }
  }
}

/** A run may end while an order is on its way. */
function unlessEnded(error: unknown): void {
  if (!(error instanceof WorkflowNotFoundError)) throw error;
}
