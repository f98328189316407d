import { SPEC_ERRANDS } from "../errands.ts";
import { Refusal } from "../failure.ts";
import type { RunState } from "../run-state.ts";
import { type Part, partOf } from "./feedback.ts";
import { withEdits, withFeedback } from "./progress.ts";

/** Each adds its agents to the run's state, which has to fit one message. */
const MOST_DISCUSSIONS = 40;

/** What the feedback is about, or undefined if the run writes no spec. */
export function partToRevise({ id, pipeline, batch, spec }: RunState, text: string, on?: string): Part | undefined {
  if (!Object.hasOwn(SPEC_ERRANDS, pipeline)) {
    if (on !== undefined) throw new Refusal(`--on names a part of a spec, and ${id} writes none.`);
    return undefined;
  }
  if (batch) throw new Refusal(`${id} has begun to build its stories, so its spec cannot be revised. Start a new run.`);
  if ((spec?.discussions.length ?? 0) >= MOST_DISCUSSIONS)
    throw new Refusal(
      `${id} has had ${MOST_DISCUSSIONS} discussions, the most for one run. Merge it, and start a new spec.`,
    );
  return partOf(text, on);
}

export function revisedSpec(state: RunState, part: Part, text: string): RunState {
  return scoredAgain({ ...state, ...withFeedback(state, part, text) });
}

/** A person's commits have been taken in. If they touch a spec that nothing is built on yet, it is scored again. */
export function withOwnSpec(state: RunState, paths: string[]): RunState {
  const spec = state.spec && withEdits(state.spec, paths);
  if (spec === state.spec) return state;
  return state.batch ? { ...state, spec } : scoredAgain({ ...state, spec });
}

function scoredAgain(state: RunState): RunState {
  const stages = state.stages.map((stage) =>
    stage.name === "readiness" ? { name: stage.name, status: "pending" as const } : stage,
  );
  return { ...state, stages };
}
