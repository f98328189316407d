import { returnUnread } from "../../infra/bus/record.ts";
import { having, isBuilding, openRuns } from "../../schemas/batch/progress.ts";
import { Refusal, Untimely } from "../../schemas/failure.ts";
import { answersTo } from "../../schemas/mail-rules.ts";
import type { Message } from "../../schemas/message.ts";
import { PERSON } from "../../schemas/names.ts";
import { MAX_ANSWER_CHARS } from "../../schemas/question.ts";
import { hasEnded, type RunState } from "../../schemas/run-state.ts";
import { componentsOf } from "../../schemas/run-view.ts";
import { oneLine } from "../../schemas/text.ts";
import type { Client } from "../client.ts";
import { maskFor } from "../inspect/transcript.ts";

/** Steers a run's agents: those at work now, and those that start later. */
export async function sayToRun(client: Client, state: RunState, text: string, to?: string): Promise<Message> {
  const body = checkedWords(text, "text");
  if (state.status === "done") {
    throw new Untimely(
      `Undeliverable: ${state.id} is done, and no agent is at work. To rework it: waggle revise ${state.id} "TEXT"`,
    );
  }
  if (to !== undefined) await assertAddressee(client, state, to);
  const message = await guide(client, state, body, to);
  await followUp(client, message);
  return message;
}

/** What is said to a batch goes to the runs of its tasks, now and later, and to its own fixers if a task is due for one. */
export async function guide({ bus }: Client, state: RunState, words: string, to?: string): Promise<Message> {
  const body = await maskFor(state)(words);
  const send = (run: string, data: object): Promise<Message> =>
    bus.channels.send(run, { from: PERSON, to, body, data });
  if (to !== undefined || !isBuilding(state.batch)) return send(state.id, { steers: true });
  for (const child of openRuns(state.batch, "failed")) await send(child, { steers: true });
  const isAtFixer = Object.values(state.agents).some(({ finished }) => !finished);
  return send(state.id, { briefs: true, steers: isAtFixer || having(state.batch, "left-out").length > 0 });
}

/** Shows a message on a run's channel to those who follow the run, and returns it if the run has ended meanwhile. */
export async function followUp(client: Client, { channel, seq, from, to, body }: Message): Promise<void> {
  const { bus } = client;
  const state = await bus.runs.get(channel);
  if (!state) return;
  const text = oneLine(await maskFor(state)(body.slice(0, 4000)), 200);
  await bus.events.emit(state.id, { type: "message", from, to, text }, `message/${seq}`);
  if (!hasEnded(state.status) || !(await returnUnread(bus, state)).some((unread) => unread.seq === seq)) return;
  const hope = state.status === "done" ? "" : ` It is kept for: waggle resume ${state.id}`;
  client.say(`Undeliverable: ${state.id} has ended, and no agent has read this.${hope}`);
}

export function checkedWords(text: string, what: string): string {
  const words = text.toWellFormed().trim();
  if (!words) throw new Refusal(`The ${what} is empty. Say what you want.`);
  if (words.length > MAX_ANSWER_CHARS)
    throw new Refusal(`The ${what} may have ${MAX_ANSWER_CHARS} characters at most.`);
  return words;
}

/** An agent, or a role or a component whose agents may be still to come. */
async function assertAddressee({ bus }: Client, state: RunState, to: string): Promise<void> {
  const agents = Object.values(state.agents);
  if (agents.some((agent) => answersTo(agent, to)) || componentsOf(state).some(({ id }) => id === to)) return;
  const [{ readRoles }, { Charter }] = await Promise.all([
    import("../../infra/config/roles.ts"),
    import("../../schemas/role.ts"),
  ]);
  const { charter } = state.settings;
  const own = charter ? Charter.parse(await bus.blobs.getJson(charter)).roles : {};
  if (Object.hasOwn({ ...readRoles(), ...own }, to)) return;
  const known = agents.map(({ agent }) => agent).join(", ") || "none yet";
  throw new Refusal(`Undeliverable: ${state.id} has no agent, role or component "${to}". Its agents: ${known}.`);
}
