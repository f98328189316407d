import { setTimeout } from "node:timers/promises";
import { formatMs } from "../../schemas/duration.ts";
import { RunFailure } from "../../schemas/failure.ts";
import type { Endpoint } from "../../schemas/provider.ts";
import type { Reply } from "../../schemas/reply.ts";
import { causeOf, fixFor } from "./explain.ts";
import { ContextOverflow, ModelDown, type ModelRequest } from "./model.ts";
import { Setback, type SetbackKind } from "./setback.ts";

const FIRST_WAIT_MS = 500;
const LONGEST_WAIT_MS = 15_000;
const LONGEST_RETRY_AFTER_MS = 300_000;

/** Nine tries span a minute. What may be charged for each time gets four; a kind not listed gets one. */
const TRIES: Partial<Record<SetbackKind, number>> = { busy: 9, unreachable: 9, silent: 4, cut: 4, empty: 4 };
const TRIES_IN_ALL = 9;
const TRIES_BEFORE_A_FALLBACK = 3;
/** These are about the request, or are for a person to mend. */
const NO_OUTAGE: SetbackKind[] = ["key", "address", "refused", "rejected"];

type Retrying = Pick<ModelRequest, "signal" | "patience" | "onRetry" | "beforeTry" | "hasFallback">;

/** The one place that decides whether a request is made again, and what it fails with if not. */
export async function withRetries(
  attempt: () => Promise<Reply>,
  endpoint: Endpoint,
  { signal, patience = signal, onRetry, beforeTry, hasFallback }: Retrying,
  wait = sleep,
): Promise<Reply> {
  const kinds: SetbackKind[] = [];
  for (;;) {
    await beforeTry?.();
    signal.throwIfAborted();
    try {
      return await attempt();
    } catch (setback) {
      signal.throwIfAborted();
      if (!(setback instanceof Setback)) throw setback;
      kinds.push(setback.kind);
      if (!isWorthRetrying(setback, kinds, hasFallback)) throw failure(setback, endpoint, kinds.length);
      const waitMs = Math.round(Math.max(backOffMs(kinds.length), setback.retryAfterMs));
      const { usage, isRateLimit } = setback;
      await onRetry({
        cause: causeOf(setback, endpoint),
        waitMs,
        ...(usage && { usage }),
        ...(isRateLimit && { isRateLimit }),
      });
      await wait(waitMs, patience);
    }
  }
}

function isWorthRetrying(
  { kind, retryAfterMs, isRateLimit }: Setback,
  kinds: SetbackKind[],
  hasFallback = false,
): boolean {
  const most = hasFallback && !isRateLimit ? TRIES_BEFORE_A_FALLBACK : TRIES_IN_ALL;
  const alike = kinds.filter((earlier) => earlier === kind).length;
  return alike < (TRIES[kind] ?? 1) && kinds.length < most && retryAfterMs <= LONGEST_RETRY_AFTER_MS;
}

function backOffMs(tries: number): number {
  return Math.min(FIRST_WAIT_MS * 2 ** (tries - 1), LONGEST_WAIT_MS) * (1 - Math.random() / 4);
}

function failure(setback: Setback, endpoint: Endpoint, tries: number): Error {
  const cause = causeOf(setback, endpoint);
  if (setback.kind === "overflow") return new ContextOverflow(`${cause}.`);
  const sentences = [
    `${cause}.`,
    tries > 1 && `Gave up after ${tries} tries.`,
    setback.retryAfterMs > LONGEST_RETRY_AFTER_MS && `It asks for a wait of ${formatMs(setback.retryAfterMs)}.`,
    fixFor(setback, endpoint),
  ];
  const message = sentences.filter(Boolean).join(" ");
  return NO_OUTAGE.includes(setback.kind) ? new RunFailure("model", message) : new ModelDown(cause, message);
}

function sleep(ms: number, signal: AbortSignal): Promise<void> {
  return setTimeout(ms, undefined, { signal }).catch(() => signal.throwIfAborted());
}
