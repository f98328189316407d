import { createContext } from "preact";
import { useContext } from "preact/hooks";
import type { WholeRun } from "../../../client/inspect/whole-run.ts";

/** Set on the page of `report --html`, which has no script and no server: nothing there can wait behind a button. */
export const Whole = createContext<WholeRun | undefined>(undefined);

export function useWhole(): WholeRun | undefined {
  return useContext(Whole);
}

/** How much to draw: `some`, or all that there is. */
export function useMost(some: number): number {
  return useWhole() ? Number.POSITIVE_INFINITY : some;
}

/** What the server would answer, or why there is no answer. */
export function answerIn(
  whole: WholeRun,
  operation: string,
  input: { name?: string; onBase?: boolean },
): object | string {
  const answers: Record<string, object | string | undefined> = {
    getDiff: whole.diff,
    getEvidence: whole.evidence,
    getReport: { id: whole.detail.run.id, report: whole.report },
    getCheck: (input.onBase ? whole.checksOnBase : whole.checks).find(({ name }) => name === input.name),
  };
  return answers[operation] ?? "This page does not hold that.";
}
