import { ErrorCode, type Msg, NatsError } from "nats";
import { messageOf, Refusal } from "../../schemas/failure.ts";
import { Order } from "../../schemas/order.ts";
import type { Connection } from "./connection.ts";
import { subjects } from "./layout.ts";
import { parseJson } from "./stream.ts";

const REPLY_TIMEOUT_MS = 5000;

interface Receipt {
  refusal?: string;
  error?: string;
}

/** Orders go to Temporal through a worker, which is connected already and can tell whether it could do the run. */
export class Orders {
  constructor(private readonly connection: Connection) {}

  /** Throws the worker's `Refusal`. Unless it says `taken`, the caller has to go to Temporal itself. */
  async send(order: Order): Promise<"taken" | "no-worker" | "unanswered"> {
    const subject = subjects.orders(order.state.pool);
    let receipt: Receipt;
    try {
      const reply = await this.connection.nats.request(subject, JSON.stringify(order), { timeout: REPLY_TIMEOUT_MS });
      receipt = parseJson(reply.data) as Receipt;
    } catch (error) {
      return error instanceof NatsError && error.code === ErrorCode.NoResponders ? "no-worker" : "unanswered";
    }
    if (receipt.refusal) throw new Refusal(receipt.refusal);
    return receipt.error ? "unanswered" : "taken";
  }

  /** Returns the way to stop. */
  async serve(pool: string, carryOut: (order: Order) => Promise<void>): Promise<() => void> {
    const { nats } = this.connection;
    const answer = async (message: Msg): Promise<void> => {
      let receipt: Receipt = {};
      try {
        await carryOut(Order.parse(parseJson(message.data)));
      } catch (error) {
        receipt = error instanceof Refusal ? { refusal: error.message } : { error: messageOf(error) };
      }
      if (!nats.isClosed()) message.respond(JSON.stringify(receipt));
    };
    const subscription = nats.subscribe(subjects.orders(pool), {
      queue: "workers",
      callback: (error, message) => void (error || answer(message)),
    });
    await nats.flush();
    return () => subscription.unsubscribe();
  }
}
