import { SecretScanner } from "../../infra/secrets/scanner.ts";
import { mapTexts } from "../../infra/secrets/secrets.ts";
import { Missing } from "../../schemas/failure.ts";
import type { JournalEntry } from "../../schemas/journal-entry.ts";
import { hasEnded, type RunState } from "../../schemas/run-state.ts";
import { paragraphs, plainText } from "../../schemas/text.ts";
import type { Client } from "../client.ts";
import { watch } from "../watch.ts";

/** No secret is this short, and most texts of an entry are. */
const SHORTEST_SCANNED = 8;
const PLAIN_NAME = /^[\w-]+$/;

export async function journalOf({ bus }: Client, state: RunState, agent: string): Promise<JournalEntry[]> {
  const entries: JournalEntry[] = [];
  for await (const entry of bus.journal(state.id, agent).read()) entries.push(await shownEntry(state, entry));
  return entries;
}

/** Hands on an agent's entries until the run ends, or until `signal`. The agent may be still to come. */
export async function followJournal(
  client: Client,
  state: RunState,
  agent: string,
  onEntry: (entry: JournalEntry) => void,
  signal: AbortSignal,
): Promise<void> {
  if (!PLAIN_NAME.test(agent)) assertAgent(state, agent);
  const journal = client.bus.journal(state.id, agent);
  const look = async (): Promise<true | undefined> => {
    const now = await client.find(state.id);
    for await (const entry of journal.read()) onEntry(await shownEntry(now, entry));
    if (hasEnded(now.status)) assertAgent(now, agent);
    return hasEnded(now.status) || signal.aborted || undefined;
  };
  await watch(client, { subscribe: (wake) => journal.watch(wake), look, signal });
}

/** A journal has a model's words as they came, secrets included, because providers refuse any others. */
export function shownEntry<Entry extends JournalEntry>(state: RunState, entry: Entry): Promise<Entry> {
  const mask = maskFor(state);
  const pictures = entry.type === "round" ? (entry.images ?? []).map(({ png }) => png) : [];
  return mapTexts(entry, (text) => (text.length < SHORTEST_SCANNED || pictures.includes(text) ? text : mask(text)));
}

export function maskFor({ settings }: RunState): (text: string) => Promise<string> {
  return new SecretScanner(settings.secrets).mask;
}

export function assertAgent({ id, agents }: RunState, agent: string): void {
  if (Object.hasOwn(agents, agent)) return;
  throw new Missing(`${id} has no agent "${agent}". It has: ${Object.keys(agents).join(", ") || "none yet"}.`);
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
