import { formatMs } from "../schemas/duration.ts";
import type { JournalEntry } from "../schemas/journal-entry.ts";
import type { Reply } from "../schemas/reply.ts";
import type { ModelAgent } from "./agent.ts";
import type { ModelRequest, Retry } from "./models/model.ts";

type Prompt = Pick<ModelRequest, "system" | "tools" | "messages"> & { role?: string };

/** The one way to spend: the budget is checked before each request, and a reply is journaled before anything else. The caller settles. */
export async function askModel(
  agent: ModelAgent,
  { role = agent.sender.role, ...prompt }: Prompt,
  entryFor: (reply: Reply) => JournalEntry,
): Promise<void> {
  const { history, budget, signal } = agent;
  const reserve = (): Promise<void> => {
    agent.handOver.throwIfAborted();
    return budget.reserve(history.usage);
  };
  const onRetry = async ({ cause, waitMs, usage }: Retry): Promise<void> => {
    if (usage) await history.record({ type: "waste", usage });
    await reserve();
    await agent.announce(`trying again in ${formatMs(waitMs)}: ${cause}`);
  };
  await reserve();
  const sender = { ...agent.sender, role };
  await history.record(
    entryFor(
      await agent.model.reply({ ...prompt, sender, effort: agent.role.effort, turn: history.turns, signal, onRetry }),
    ),
  );
}
