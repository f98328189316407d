import { Order } from "../../schemas/order.ts";
import type { Connection } from "./connection.ts";
import { subjects } from "./layout.ts";
import { type Answered, request, serve } from "./requests.ts";

const REPLY_TIMEOUT_MS = 5000;

/** Orders go to Temporal through a worker, which is connected already and can tell whether it could do the run. */
export class Orders {
  constructor(private readonly connection: Connection) {}

  /** Throws the worker's `Refusal`. If no worker answers, the caller has to go to Temporal itself. */
  send(order: Order): Promise<Answered<void>> {
    return request(this.connection, subjects.orders(order.state.pool), order, REPLY_TIMEOUT_MS);
  }

  /** Returns the way to stop. */
  serve(pool: string, carryOut: (order: Order) => Promise<void>): Promise<() => void> {
    return serve(this.connection, subjects.orders(pool), (order) => carryOut(Order.parse(order)));
  }
}
