import { Refusal } from "../schemas/failure.ts";
import type { JournalEntry } from "../schemas/journal-entry.ts";
import type { RunState } from "../schemas/run-state.ts";
import { paragraphs, plainText } from "../schemas/text.ts";
import type { Client } from "./client.ts";

export async function journalOf({ bus }: Client, run: string, agent: string): Promise<JournalEntry[]> {
  const entries: JournalEntry[] = [];
  for await (const entry of bus.journal(run, agent).read()) entries.push(entry);
  return entries;
}

export function assertAgent({ id, agents }: RunState, agent: string): void {
  if (Object.hasOwn(agents, agent)) return;
  throw new Refusal(`${id} has no agent "${agent}". It has: ${Object.keys(agents).join(", ") || "none yet"}.`);
}

/** A journal entry for people to read. Empty for one that is only bookkeeping. */
export function renderEntry(entry: JournalEntry): string {
  const block = (label: string, text: string | undefined): string =>
    text ? `--- ${label}\n${plainText(text).trimEnd()}` : "";
  switch (entry.type) {
    case "conversation":
      return entry.summary
        ? block("summary, which starts a new conversation", entry.summary)
        : paragraphs(block(`system (${entry.model})`, entry.system), block("user", entry.opening));
    case "round":
    case "message":
      return block("user", entry.text);
    case "reply": {
      const calls = entry.reply.calls.map(
        ({ name, args, malformed }) => `${name} ${malformed ?? JSON.stringify(args)}`,
      );
      return block("model", [entry.reply.text.trim(), ...calls].filter(Boolean).join("\n"));
    }
    case "result":
      return block(entry.isError ? "error" : "result", entry.text);
    default:
      return "";
  }
}
