import * as z from "zod";
import { Refusal } from "../../schemas/failure.ts";
import { parsed } from "../operations/operation.ts";
import type { CallOptions } from "./api.js";

const Options = z.strictObject({ signal: z.instanceof(AbortSignal).optional() }).default({});

type Work<Result> = (signal: AbortSignal) => Promise<Result>;

/** The calls under way on one connection. Each ends at its caller's signal, or when the connection is closed. */
export class Calls {
  readonly #open = new Set<AbortController>();
  #closed: Refusal | undefined;

  /** Once it has begun, its result is never held back. */
  async change<Result>(options: CallOptions | undefined, work: Work<Result>): Promise<Result> {
    const { signal, end } = this.#begin(options);
    return work(signal).finally(end);
  }

  /** What a wait that was cut short returns would look like its result, so it throws. */
  read<Result>(options: CallOptions | undefined, work: Work<Result>): Promise<Result> {
    return this.change(options, (signal) => work(signal).finally(() => signal.throwIfAborted()));
  }

  /** Closing ends the loop without an error, as nobody may be there to catch one. */
  async *follow<Item>(options: CallOptions | undefined, open: Work<AsyncIterable<Item>>): AsyncGenerator<Item> {
    const { signal, end } = this.#begin(options);
    try {
      for await (const item of await open(signal)) {
        if (signal.aborted) break;
        yield item;
      }
    } catch (error) {
      if (!signal.aborted) throw error;
    } finally {
      end();
    }
    if (signal.aborted && signal.reason !== this.#closed) throw signal.reason;
  }

  close(): void {
    this.#closed ??= new Refusal("This connection to Waggle has been closed.");
    for (const call of this.#open) call.abort(this.#closed);
  }

  #begin(options: CallOptions | undefined): { signal: AbortSignal; end(): void } {
    if (this.#closed) throw this.#closed;
    const { signal: theirs } = parsed(Options, options);
    theirs?.throwIfAborted();
    const call = new AbortController();
    const abort = (): void => call.abort(theirs?.reason);
    theirs?.addEventListener("abort", abort);
    this.#open.add(call);
    const end = (): void => {
      theirs?.removeEventListener("abort", abort);
      this.#open.delete(call);
    };
    return { signal: call.signal, end };
  }
}
