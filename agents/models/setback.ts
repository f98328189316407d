import type { Usage } from "../../schemas/usage.ts";

export type SetbackKind =
  | "busy"
  | "unreachable"
  | "silent"
  | "cut"
  | "empty"
  | "overflow"
  | "key"
  | "model"
  | "quota"
  | "address"
  | "refused"
  | "rejected";

/** Why one try gave no reply. The message may quote the server, and so the key: only `withRetries` shows it. */
export class Setback extends Error {
  override readonly name = "Setback";
  /** What the try was charged, if that is known. */
  usage?: Usage;

  constructor(
    readonly kind: SetbackKind,
    detail = "",
    readonly retryAfterMs = 0,
    readonly isRateLimit = false,
  ) {
    super(detail);
  }
}
