import { setTimeout as sleep } from "node:timers/promises";
import {
  connect,
  ErrorCode,
  Events,
  type JetStreamClient,
  type JetStreamManager,
  type JetStreamManagerOptions,
  type NatsConnection,
  NatsError,
} from "nats";
import { messageOf, Refusal, Unreachable } from "../../schemas/failure.ts";
import type { NatsSettings } from "./settings.ts";

const PASSING_TROUBLE: string[] = [ErrorCode.Timeout, ErrorCode.NoResponders, ErrorCode.Disconnect];
const AWAY = /CONNECTION_REFUSED|TIMEOUT|ECONN|ETIMEDOUT|E(HOST|NET)UNREACH|ENOTFOUND|EAI_AGAIN/;
const RETRY_MS = 100;
const CLUSTER_REPLICAS = 3;

/** Otherwise opening each bucket makes a request, which fails if the server is away. */
const UNCHECKED: JetStreamManagerOptions = { checkAPI: false };

const NEVER_GIVE_UP = {
  timeout: 10_000,
  maxReconnectAttempts: -1,
  reconnectTimeWait: 250,
  ignoreAuthErrorAbort: true,
  pingInterval: 5000,
  noAsyncTraces: true,
};

/** A connection to NATS that waits out a server which is starting or away. */
export class Connection {
  isUp = true;
  /** Called when `isUp` has changed. */
  onChange = (): void => {};

  private constructor(
    readonly nats: NatsConnection,
    readonly streams: JetStreamClient,
    readonly manager: JetStreamManager,
    /** How many copies new streams get. */
    readonly replicas: number,
    private readonly patienceMs: number,
  ) {
    void this.#track();
  }

  static async open({ options, replicas }: NatsSettings, patienceMs: number): Promise<Connection> {
    const nats = await connect({ ...options, ...NEVER_GIVE_UP }).catch((error) => {
      const Kind = AWAY.test(error.code) ? Unreachable : Refusal;
      throw new Kind(`Cannot connect to NATS at ${options.servers}: ${messageOf(error)}. Try "waggle doctor".`);
    });
    const manager = await nats.jetstreamManager(UNCHECKED);
    const copies = replicas ?? (nats.info?.cluster ? CLUSTER_REPLICAS : 1);
    return new Connection(nats, nats.jetstream(UNCHECKED), manager, copies, patienceMs);
  }

  /** A server has a new one each time that it starts. */
  get serverId(): string {
    return this.nats.info?.server_id ?? "";
  }

  /** `operation` must be safe to repeat: a request that timed out may have been carried out. */
  async patiently<T>(operation: () => Promise<T>): Promise<T> {
    for (const deadline = Date.now() + this.patienceMs; ; await sleep(RETRY_MS)) {
      try {
        return await operation();
      } catch (error) {
        if (!isPassing(error) || this.nats.isClosed()) throw error;
        if (Date.now() > deadline)
          throw new Unreachable(`NATS does not answer (${error.message}). Try "waggle doctor".`);
      }
    }
  }

  /** Calls `wake` at each message on a subject. Returns the way to stop. */
  overhear(subject: string, wake: () => void): () => void {
    const subscription = this.nats.subscribe(subject, { callback: () => wake() });
    return () => subscription.unsubscribe();
  }

  async #track(): Promise<void> {
    for await (const { type } of this.nats.status()) {
      if (type !== Events.Disconnect && type !== Events.Reconnect) continue;
      this.isUp = type === Events.Reconnect;
      this.onChange();
    }
  }
}

const API_ERRORS = {
  noPeers: 10005,
  noMessage: 10037,
  streamExists: 10058,
  noStream: 10059,
  conflict: 10071,
  notClustered: 10074,
  // A replicated stream says these of a write that it has not yet agreed on.
  duplicateUnderWay: 10158,
  conflictUnderWay: 10164,
};

export function isApiError(error: unknown, kind: keyof typeof API_ERRORS): boolean {
  return error instanceof NatsError && error.api_error?.err_code === API_ERRORS[kind];
}

function isPassing(error: unknown): error is NatsError {
  if (!(error instanceof NatsError)) return false;
  const isUnderWay = isApiError(error, "duplicateUnderWay") || isApiError(error, "conflictUnderWay");
  return PASSING_TROUBLE.includes(error.code) || error.api_error?.code === 503 || isUnderWay;
}
