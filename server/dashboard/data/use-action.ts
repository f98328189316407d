import { useRef, useState } from "preact/hooks";
import { messageOf } from "../../../schemas/failure.ts";
import { refreshAll } from "./live.ts";

export interface Action {
  isPending: boolean;
  error?: string;
  /** Does nothing while earlier work is under way, so a double click acts once. */
  run(work: () => Promise<unknown>): Promise<void>;
}

/** For a call that changes something. */
export function useAction(): Action {
  const [state, setState] = useState<Omit<Action, "run">>({ isPending: false });
  const isBusy = useRef(false);
  async function run(work: () => Promise<unknown>): Promise<void> {
    if (isBusy.current) return;
    isBusy.current = true;
    setState({ isPending: true });
    const error = await work().then(() => undefined, messageOf);
    isBusy.current = false;
    setState({ isPending: false, error });
    refreshAll();
  }
  return { ...state, run };
}
