import { setTimeout as sleep } from "node:timers/promises";
import {
  type ConnectionOptions,
  connect,
  ErrorCode,
  type JetStreamClient,
  type JetStreamManager,
  type NatsConnection,
  NatsError,
} from "nats";
import { messageOf, Refusal } from "../../schemas/failure.ts";

const PASSING_TROUBLE: string[] = [ErrorCode.Timeout, ErrorCode.NoResponders, ErrorCode.Disconnect];
const RETRY_MS = 100;

/** A connection to NATS that waits out a server which is starting or away. */
export class Connection {
  private constructor(
    readonly nats: NatsConnection,
    readonly streams: JetStreamClient,
    readonly manager: JetStreamManager,
    private readonly patienceMs: number,
  ) {}

  static async open(url: string, patienceMs: number): Promise<Connection> {
    const options = optionsOf(url);
    const nats = await connect(options).catch((error) => {
      throw new Refusal(`Cannot connect to NATS at ${options.servers}: ${messageOf(error)}. Try "waggle doctor".`);
    });
    return new Connection(nats, nats.jetstream(), await nats.jetstreamManager({ checkAPI: false }), patienceMs);
  }

  /** `operation` must be safe to repeat: a request that timed out may have been carried out. */
  async patiently<T>(operation: () => Promise<T>): Promise<T> {
    for (const deadline = Date.now() + this.patienceMs; ; await sleep(RETRY_MS)) {
      try {
        return await operation();
      } catch (error) {
        const passing = error instanceof NatsError && (PASSING_TROUBLE.includes(error.code) || isStarting(error));
        if (!passing || this.nats.isClosed()) throw error;
        if (Date.now() > deadline) throw new Refusal(`NATS does not answer (${error.message}). Try "waggle doctor".`);
      }
    }
  }
}

const API_ERRORS = { noMessage: 10037, streamExists: 10058, noStream: 10059, conflict: 10071 };

export function isApiError(error: unknown, kind: keyof typeof API_ERRORS): boolean {
  return error instanceof NatsError && error.api_error?.err_code === API_ERRORS[kind];
}

function isStarting(error: NatsError): boolean {
  return error.api_error?.code === 503;
}

/** The client drops the credentials and the scheme of a URL, so they are taken out here. */
function optionsOf(list: string): ConnectionOptions {
  const addresses = list.split(",").map((each) => (each.includes("://") ? each.trim() : `nats://${each.trim()}`));
  if (!addresses.every((each) => URL.canParse(each))) throw new Refusal("NATS_URL is not like nats://host:4222.");
  const urls = addresses.map((each) => new URL(each));
  const [user, pass] = [urls[0]?.username ?? "", urls[0]?.password ?? ""].map(decodeURIComponent);
  return {
    servers: urls.map((url) => url.host),
    ...(pass ? { user, pass } : user && { token: user }),
    ...(urls[0]?.protocol === "tls:" && { tls: {} }),
    timeout: 10_000,
    maxReconnectAttempts: -1,
    reconnectTimeWait: 250,
    pingInterval: 10_000,
    noAsyncTraces: true,
  };
}
