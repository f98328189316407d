import {
  Client,
  Connection,
  type ConnectionLike,
  WorkflowExecutionAlreadyStartedError,
  WorkflowUpdateFailedError,
} from "@temporalio/client";
import { messageOf, Refusal } from "../../schemas/failure.ts";
import { ANSWER_UPDATE, RUN_WORKFLOW, taskQueue, workflowId } from "../../schemas/names.ts";
import type { Order } from "../../schemas/order.ts";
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
      if (order.type === "cancel") await handle.cancel();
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

  async #start(state: RunState): Promise<void> {
    try {
      await this.#client.workflow.start(RUN_WORKFLOW, {
        workflowId: workflowId(state),
        taskQueue: taskQueue(state.pool),
        args: [state],
        workflowIdReusePolicy: "ALLOW_DUPLICATE_FAILED_ONLY",
      });
    } catch (error) {
      if (!(error instanceof WorkflowExecutionAlreadyStartedError)) throw error;
    }
  }
}
