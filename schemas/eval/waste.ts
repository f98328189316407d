import type { JournalEntry } from "../journal-entry.ts";
import type { ToolCall } from "../reply.ts";
import { bullets, listSome, oneLine, paragraphs, plural } from "../text.ts";
import { groupsOf } from "./trial.ts";

const MOST_KINDS = 15;
const MOST_EXAMPLES = 2;
/** A run of turns with one reading call each, from this length on, could have been fewer turns. */
const LONG_STREAK = 3;

export interface PastRun {
  /** How it went wrong as a whole, if it did. */
  setback?: string;
  agents: { role: string; journal: JournalEntry[] }[];
}

interface Waste {
  what: string;
  example?: string;
}

/** Where these runs failed or wasted turns, the most frequent first, or "" if nowhere. It quotes no task and no change. */
export function describeWaste(runs: PastRun[]): string {
  const agents = runs.flatMap((run) => run.agents);
  const wastes = agents.flatMap(({ role, journal }) =>
    wasteIn(journal).map((waste) => ({ ...waste, what: `${role} ${waste.what}` })),
  );
  const setbacks = runs.flatMap(({ setback }) => (setback ? { what: setback } : []));
  if (wastes.length + setbacks.length === 0) return "";
  const turns = new Map<string, number>();
  for (const { role, journal } of agents)
    turns.set(role, (turns.get(role) ?? 0) + journal.filter(({ type }) => type === "reply").length);
  return paragraphs(
    `Turns in ${plural(runs.length, "run")}: ${[...turns].map(([role, count]) => `${role} ${count}`).join(", ")}.`,
    bullets("Runs that went wrong:", counted(setbacks)),
    bullets("Wasted turns:", counted(wastes)),
  );
}

function counted(wastes: Waste[]): string[] {
  const kinds = groupsOf(wastes, ({ what }) => what).sort((a, b) => b.length - a.length);
  return kinds.slice(0, MOST_KINDS).map((all) => {
    const examples = [...new Set(all.flatMap(({ example }) => (example ? JSON.stringify(example) : [])))];
    return `${all.length} × ${all[0].what}${examples.length ? `, such as ${listSome(examples, MOST_EXAMPLES)}` : ""}`;
  });
}

function wasteIn(journal: JournalEntry[]): Waste[] {
  const wastes: Waste[] = [];
  const [calls, sinceChange] = [new Map<string, ToolCall>(), new Set<string>()];
  let streak = 0;
  for (const entry of journal) {
    if (entry.type === "round" && entry.round > 1) wastes.push({ what: "had its work sent back" });
    if (entry.type === "reply") {
      const { calls: made, truncated } = entry.reply;
      for (const call of made) calls.set(call.id, call);
      if (made.length === 0) wastes.push({ what: "replied without calling a tool" });
      if (truncated) wastes.push({ what: "wrote more than fits in a reply" });
      streak = made.length === 1 && ["read", "search"].includes(made[0]?.name ?? "") ? streak + 1 : 0;
      if (streak >= LONG_STREAK) wastes.push({ what: "spent yet another turn on a single read or search" });
    }
    const call = entry.type === "result" && calls.get(entry.callId);
    if (entry.type !== "result" || !call) continue;
    const same = JSON.stringify([call.name, call.args]);
    if (sinceChange.has(same)) wastes.push({ what: `repeated a call of ${call.name} with no file changed` });
    if (entry.snapshot) sinceChange.clear();
    else sinceChange.add(same);
    wastes.push(...failureOf(call, entry));
  }
  return wastes;
}

function failureOf({ name }: ToolCall, { text, isError }: { text: string; isError: boolean }): Waste[] {
  if (isError) return [{ what: `got an error from ${name}`, example: oneLine(text.split("\n", 1)[0] ?? "", 120) }];
  if (name !== "bash") return [];
  const missing = /[\w.-]{1,60}: command not found|No module named \S{1,60}/.exec(text.slice(-2000))?.[0];
  if (missing) return [{ what: "ran something that is not installed", example: missing }];
  return text.includes("[Timed out after ") ? [{ what: "ran a command that timed out" }] : [];
}
