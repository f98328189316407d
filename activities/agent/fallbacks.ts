import type { Agent, Outcome } from "../../agents/agent.ts";
import { runAgent as runLoop } from "../../agents/loop.ts";
import { ModelDown } from "../../agents/models/model.ts";
import { runOutsider } from "../../agents/outside/loop.ts";
import { AgentWorkspace } from "../../infra/workspace/agent-workspace.ts";
import type { Step } from "../step.ts";
import type { Choice, Lineup } from "./lineup.ts";
import { outsiderFor } from "./outsider.ts";

/** Runs an agent on a model or an outside agent, and on the next when that is down. Either loop starts a new conversation then. */
export async function withFallbacks(step: Step, lineup: Lineup, model: Choice, agent: Agent): Promise<Outcome> {
  const workspace = agent.workspace instanceof AgentWorkspace ? agent.workspace : undefined;
  try {
    if ("reply" in model) return await runLoop({ ...agent, model });
    await agent.budget.settle(agent.history.usage);
    return await runOutsider(agent, outsiderFor(step, model.id, agent.sender.agent, workspace));
  } catch (error) {
    if (!(error instanceof ModelDown)) throw error;
    const next = await lineup.fallBack(model, error);
    if ("reply" in model) return withFallbacks(step, lineup, next, agent);
    // Its credentials may be anywhere in the sandbox.
    await workspace?.startOver();
    return withFallbacks(step, lineup, next, { ...agent, isRestarted: agent.history.turns > 0 });
  }
}
