import { useLayoutEffect, useState } from "preact/hooks";
import type { InputOf, OperationName, OutputOf } from "../../../client/operations/operations.ts";
import type { RunEvent } from "../../../schemas/event.ts";
import { call } from "./call.ts";
import { connection, news } from "./live.ts";
import { Refresher } from "./refresher.ts";
import { answerIn, useWhole } from "./whole.ts";

/** Not every change has an event. */
const POLL_MS = 20_000;

/** With both, the data is from before the error. */
export interface Query<Data> {
  data?: Data;
  error?: Error;
  retry?(): void;
}

interface Options {
  /** The events after which to ask again. Left out, the answer is taken to hold until the input or `version` changes. */
  when?(event: RunEvent): boolean;
  version?: string;
  pollMs?: number;
  pollsHidden?: boolean;
}

/** An operation's answer, kept fresh. It is never the answer to another input. */
export function useQuery<Name extends OperationName>(
  name: Name,
  input: InputOf<Name>,
  { when, version, pollMs = POLL_MS, pollsHidden }: Options = {},
): Query<OutputOf<Name>> {
  const key = JSON.stringify([name, input, version]);
  const [answer, setAnswer] = useState<Query<OutputOf<Name>> & { key: string }>();
  useLayoutEffect(() => {
    const gone = new AbortController();
    let [data, error]: [OutputOf<Name>?, Error?] = [];
    const refresher: Refresher = new Refresher(async () => {
      try {
        [data, error] = [await call(name, input, gone.signal), undefined];
      } catch (failure) {
        error = failure as Error;
      }
      if (!gone.signal.aborted) setAnswer({ key, data, error, retry: () => refresher.now() });
    }, gone.signal);
    const unsubscribe = news.subscribe(() => {
      if (news.value.length === 0 ? when || error : when && news.value.some(when)) refresher.soon();
    });
    const poll = setInterval(() => {
      if (when && connection.value.state !== "lost" && (pollsHidden || !document.hidden)) refresher.soon();
    }, pollMs);
    refresher.now();
    return () => {
      gone.abort();
      unsubscribe();
      clearInterval(poll);
    };
  }, [key]);
  const whole = useWhole();
  if (!whole) return answer?.key === key ? answer : {};
  const given = answerIn(whole, name, input as object);
  return typeof given === "string" ? { error: new Error(given) } : { data: given as OutputOf<Name> };
}

export const isOfStatus = ({ type }: RunEvent): boolean => type === "run";
export const isAny = (): boolean => true;
