import { inOrder, rooted } from "../plan-rules.ts";
import type { Plan } from "../results/plan.ts";
import type { RunState } from "../run-state.ts";

/** What a run's state keeps of a plan whose paths are relative to `dir`. */
export function outlineOf({ components, documentation }: Plan, dir: string): RunState["plan"] {
  const parts = inOrder(components).map(({ steps, files, ...component }) => ({
    ...component,
    files: files.map((file) => rooted(dir, file)),
    progress: "pending" as const,
  }));
  return { parts, changesDocs: Boolean(documentation?.length) };
}
