import { setTimeout } from "node:timers/promises";
import { formatMs } from "../../schemas/duration.ts";
import { RunFailure } from "../../schemas/failure.ts";
import type { Endpoint } from "../../schemas/provider.ts";
import type { Reply } from "../../schemas/reply.ts";
import { causeOf, fixFor } from "./explain.ts";
import { ContextOverflow, type ModelRequest } from "./model.ts";
import { Setback, type SetbackKind } from "./setback.ts";

const FIRST_WAIT_MS = 500;
const LONGEST_WAIT_MS = 15_000;
const LONGEST_RETRY_AFTER_MS = 300_000;

/** Nine tries span a minute. What may be charged for each time gets four; a kind not listed gets one. */
const TRIES: Partial<Record<SetbackKind, number>> = { busy: 9, unreachable: 9, silent: 4, cut: 4, empty: 4 };
const TRIES_IN_ALL = 9;

/** The one place that decides whether a request is made again, and what it fails with if not. */
export async function withRetries(
  attempt: () => Promise<Reply>,
  endpoint: Endpoint,
  { signal, onRetry }: Pick<ModelRequest, "signal" | "onRetry">,
  wait = sleep,
): Promise<Reply> {
  const kinds: SetbackKind[] = [];
  for (;;) {
    signal.throwIfAborted();
    try {
      return await attempt();
    } catch (setback) {
      signal.throwIfAborted();
      if (!(setback instanceof Setback)) throw setback;
      kinds.push(setback.kind);
      if (!isWorthRetrying(setback, kinds)) throw failure(setback, endpoint, kinds.length);
      const waitMs = Math.round(Math.max(backOffMs(kinds.length), setback.retryAfterMs));
      await onRetry({ cause: causeOf(setback, endpoint), waitMs, ...(setback.usage && { usage: setback.usage }) });
      await wait(waitMs, signal);
    }
  }
}

function isWorthRetrying({ kind, retryAfterMs }: Setback, kinds: SetbackKind[]): boolean {
  const alike = kinds.filter((earlier) => earlier === kind).length;
  return alike < (TRIES[kind] ?? 1) && kinds.length < TRIES_IN_ALL && retryAfterMs <= LONGEST_RETRY_AFTER_MS;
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
  return new RunFailure("model", sentences.filter(Boolean).join(" "));
}

function sleep(ms: number, signal: AbortSignal): Promise<void> {
  return setTimeout(ms, undefined, { signal }).catch(() => signal.throwIfAborted());
}
