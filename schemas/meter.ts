import type { Assignment } from "./brief.ts";
import type { EventBody } from "./event.ts";
import type { JournalEntry } from "./journal-entry.ts";
import { agentToken } from "./names.ts";
import { NO_USAGE, sumUsage, type Usage } from "./usage.ts";

/** What an agent's latest assignment has used, by model: a sum of its journal. */
export class Meter {
  #round = 0;
  #model = "";
  #models: Record<string, Usage> = {};

  take(entry: JournalEntry): void {
    if (entry.type === "conversation") this.#model = entry.model;
    if (entry.type === "round") [this.#round, this.#models] = [entry.round, {}];
    const usage = entry.type === "reply" ? entry.reply.usage : "usage" in entry && entry.usage;
    if (usage) this.#models[this.#model] = sumUsage([this.#models[this.#model] ?? NO_USAGE, usage]);
  }

  /** The event, and the key by which the same reading is stored once. There is none before the first call. */
  reading({ agent, role, round, brief }: Assignment, ms: number): [EventBody, string] | undefined {
    const { calls } = sumUsage(Object.values(this.#models));
    if (round !== this.#round || calls === 0) return undefined;
    return [
      { type: "usage", agent, role, round, brief: brief.kind, model: this.#model, models: { ...this.#models }, ms },
      `usage/${agentToken(agent)}/${round}/${calls}`,
    ];
  }
}
