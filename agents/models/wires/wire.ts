import type { Endpoint } from "../../../schemas/provider.ts";
import type { Reply } from "../../../schemas/reply.ts";
import type { Facts, Tokens } from "../facts.ts";
import type { Mend } from "../mend.ts";
import type { ModelRequest } from "../model.ts";
import type { PING, ServerEvent } from "../server-events.ts";

export type OpenWire = (endpoint: Endpoint, fetch: typeof globalThis.fetch, facts: Facts) => Wire;

/** All that differs between wire formats: how a request is written, and how a stream becomes a reply. */
export interface Wire {
  /** Resolves once the stream has begun. Rejects with the SDK's error. */
  send(request: ModelRequest, options: { signal: AbortSignal; headers: Record<string, string> }): Promise<Response>;
  gatherer(): Gatherer;
}

/** Builds one reply from its events. Both methods may throw a `Setback`. */
export interface Gatherer {
  /** The model has read the request, and so has put it in the cache. */
  readonly hasBegun: boolean;
  /** The format's end marker has come. */
  readonly ended: boolean;
  /** What the server has counted so far. */
  readonly tokens: Tokens | undefined;
  /** Returns whether the event was progress. */
  take(event: WireEvent): boolean;
  finish(mend: Mend): Draft;
}

export type WireEvent = Exclude<ServerEvent, typeof PING>;
export type Draft = Omit<Reply, "usage">;

/** Leaves an SDK nothing to decide: not retries or timeouts, and not, from its surroundings, a key or a log level. */
export const SDK_OPTIONS = {
  apiKey: "set-by-fetch",
  maxRetries: 0,
  timeout: 2 ** 31 - 1,
  logLevel: "off",
} as const;
