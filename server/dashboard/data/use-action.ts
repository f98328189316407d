import { useLayoutEffect, useRef, useState } from "preact/hooks";
import { messageOf } from "../../../schemas/failure.ts";
import { CallError } from "./call.ts";
import { refreshAll } from "./live.ts";
import { toast } from "./toasts.ts";

const UNTIMELY = 409;

export interface Action {
  isPending: boolean;
  error?: string;
  /** Does nothing while earlier work is under way, so a double click acts once. */
  run(work: () => Promise<unknown>): Promise<void>;
}

/** For a call that changes something. */
export function useAction(): Action {
  const [state, setState] = useState<Omit<Action, "run">>({ isPending: false });
  const [isBusy, isGone] = [useRef(false), useRef(false)];
  useLayoutEffect(
    () => () => {
      isGone.current = true;
    },
    [],
  );
  async function run(work: () => Promise<unknown>): Promise<void> {
    if (isBusy.current) return;
    isBusy.current = true;
    setState({ isPending: true });
    let error: string | undefined;
    try {
      await work();
    } catch (failure) {
      error = messageOf(failure);
      // A form that is gone, or is about to go because the run has moved on, cannot show it.
      if (isGone.current || (failure instanceof CallError && failure.status === UNTIMELY)) toast(error, "notice");
    }
    isBusy.current = false;
    setState({ isPending: false, error });
    refreshAll();
  }
  return { ...state, run };
}
