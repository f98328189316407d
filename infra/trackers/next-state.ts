import { TrackerError } from "../../schemas/failure.ts";
import type { IssueState } from "../../schemas/issue.ts";
import { isSame } from "./texts.ts";

/** A state of a Jira or Linear workflow. */
export interface WorkflowState {
  name: string;
  kind: "backlog" | "ready" | "started" | "done" | "dropped";
}

/** Without one of the usual names, the first state of the `kind` serves. */
const USUAL: Record<IssueState, { names: string[]; kind?: WorkflowState["kind"] }> = {
  inProgress: { names: ["In Progress"], kind: "started" },
  inReview: { names: ["In Review", "Code Review", "Review"] },
  done: { names: ["Done", "Resolved"], kind: "done" },
  back: { names: ["To Do", "Todo"], kind: "ready" },
};

/** Such states share a kind with those that are meant, and would say something untrue. */
const SIDE_TRACK = /won.?t|cancel|reject|declin|duplicate|block|hold|wait|review/i;

/** Which of the `offered` states an issue goes to, if any. `name` is what the user calls the `wanted` one. */
export function nextState<State extends WorkflowState>(
  issue: { key: string; current: WorkflowState; offered: State[] },
  wanted: IssueState,
  name: string | undefined,
): State | undefined {
  const { key, current, offered } = issue;
  const { names, kind } = name === undefined ? USUAL[wanted] : { names: [name], kind: undefined };
  // Closing an issue is one way to cancel its run, which must not open it again.
  if (wanted !== "done" && isClosed(current)) return undefined;
  if (names.some((each) => isSame(each, current.name))) return undefined;
  const [named] = names.flatMap((each) => offered.filter((state) => isSame(each, state.name)));
  if (named) return named;
  if (name !== undefined) {
    const choices = [...new Set([current, ...offered].map((state) => `"${state.name}"`))].join(", ");
    const fix = `Set tracker.states.${wanted} in waggle.yaml to one of ${choices}.`;
    throw new TrackerError("refused", `${key} has no state "${name}" to go to. ${fix}`);
  }
  const fits = (state: WorkflowState): boolean => state.kind === kind && !SIDE_TRACK.test(state.name);
  return fits(current) ? undefined : offered.find(fits);
}

export function isClosed({ kind }: Pick<WorkflowState, "kind">): boolean {
  return kind === "done" || kind === "dropped";
}
