import type { ModelAgent, Outcome } from "./agent.ts";
import { askModel } from "./ask-model.ts";
import { runCalls } from "./calls.ts";
import { compact, isNearLimit } from "./compaction.ts";
import { ContextOverflow } from "./models/model.ts";

/**
 * Works until the agent submits or asks. Every step reads where it stands from the history and writes what it did to
 * the journal, so a new attempt goes on from wherever the last one stopped.
 */
export async function runAgent(agent: ModelAgent): Promise<Outcome> {
  const { history } = agent;
  for (;;) {
    // What the last reply cost is written while its calls run, and is waited for however they end.
    const settling = history.usage.calls > 0 && agent.budget.settle(history.usage);
    const [question] = await Promise.all([runCalls(agent).finally(() => settling), settling]);
    if (question) return question;
    if (history.submitted !== undefined) return { type: "result", result: history.submitted };

    const mail = await agent.mailbox.collect(history.mailSeq);
    if (mail) await history.record({ type: "message", ...mail });
    const advice = history.progress.advice();
    if (advice) await history.record({ type: "message", text: advice });
    if (history.conversation.model !== agent.model.id || isNearLimit(agent)) await compact(agent);
    await takeTurn(agent);
  }
}

async function takeTurn(agent: ModelAgent): Promise<void> {
  const { history } = agent;
  const { system, tools } = history.conversation;
  try {
    await askModel(agent, { system, tools, messages: history.messages }, (reply) => ({ type: "reply", reply }));
  } catch (error) {
    if (!(error instanceof ContextOverflow)) throw error;
    await compact(agent, error);
  }
}
