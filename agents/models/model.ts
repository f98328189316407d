import { RunFailure } from "../../schemas/failure.ts";
import type { Reply, ToolSpec } from "../../schemas/reply.ts";
import type { Effort } from "../../schemas/role.ts";
import type { Usage } from "../../schemas/usage.ts";

export interface Model {
  /** `provider/name`. */
  readonly id: string;
  readonly contextTokens: number;
  /**
   * Returns one whole reply that has text or calls, retrying whatever is worth retrying. Rejects with
   * `ContextOverflow`, with a `RunFailure` whose code is `model`, or with the signal's reason.
   */
  reply(request: ModelRequest): Promise<Reply>;
}

export interface ModelRequest {
  /** Sent as the `x-waggle-*` headers. */
  sender: { run: string; role: string; agent: string };
  /** How many replies this agent has had, in all its conversations. */
  turn: number;
  /** How hard to think, if not as hard as the model does by default. */
  effort?: Effort;
  system: string;
  tools: ToolSpec[];
  messages: Message[];
  signal: AbortSignal;
  /** Another model can take over, so one that fails gets fewer tries. */
  hasFallback?: boolean;
  /** Ends a wait between tries, and never a try. Default: `signal`. */
  patience?: AbortSignal;
  /** Awaited before each try. If it rejects, so does the request. */
  beforeTry?(): Promise<void>;
  /** Called once the model has read the request, and at each event of its reply from then on. */
  onBegin?(): void;
  /** Awaited before each wait to try again. If it rejects, so does the request, with that error. */
  onRetry(retry: Retry): Promise<void>;
}

export interface Retry {
  cause: string;
  waitMs: number;
  /** The provider answered 429. */
  isRateLimit?: boolean;
  /** Set when the provider charged for a reply that was of no use. */
  usage?: Usage;
}

export type { ToolSpec };

export type Message =
  /** `png` is a picture, in base64. Other agents' conversations begin with the first `sharedChars` of the text too. */
  | { role: "user"; text: string; png?: string; sharedChars?: number }
  | { role: "assistant"; reply: Reply }
  | { role: "tool"; callId: string; text: string; isError: boolean };

export function sharedTextOf(message: Message | undefined): string {
  return message?.role === "user" ? message.text.slice(0, message.sharedChars ?? 0) : "";
}

/** The conversation no longer fits the model's window. */
export class ContextOverflow extends Error {
  override readonly name = "ContextOverflow";
}

/** The model cannot be had now, for a reason that another model may not share. */
export class ModelDown extends RunFailure {
  constructor(
    readonly finding: string,
    message: string,
  ) {
    super("model", message);
  }
}
