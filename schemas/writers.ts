import type { AgentState } from "./brief.ts";
import type { RunState } from "./run-state.ts";

const HELPING_WRITERS = ["test-writer", "fixer", "docs-writer"];

/** The agents whose work is in the change, and who have said something of it. */
export function writersOf({ agents, build }: RunState): (AgentState & { ref: string })[] {
  const isAuthor = ({ agent, role, commit, onto }: AgentState): boolean =>
    build?.parts.some((part) => part.agent === agent) ||
    (HELPING_WRITERS.includes(role) && Boolean(commit) && commit !== onto);
  return Object.values(agents).flatMap((agent) => (agent.ref && isAuthor(agent) ? { ...agent, ref: agent.ref } : []));
}
