import type { EventBody } from "../../schemas/event.ts";
import { answersTo, isFor, marksOf, postFor } from "../../schemas/mail-rules.ts";
import type { Message } from "../../schemas/message.ts";
import { Meter } from "../../schemas/meter.ts";
import { RUN_SENDER } from "../../schemas/names.ts";
import { hasEnded, type RunState } from "../../schemas/run-state.ts";
import { componentsOf } from "../../schemas/run-view.ts";
import { oneLine } from "../../schemas/text.ts";
import type { Bus } from "./bus.ts";

/** A save has five seconds in all. */
const JOURNALS_MS = 2000;

/** Stores a run's state and then announces it, so that whoever hears of a change finds it. It can be repeated. */
export async function recordRun(bus: Bus, state: RunState, events: EventBody[]): Promise<void> {
  const { id, attempt, step } = state;
  const deadline = Date.now() + JOURNALS_MS;
  await bus.saveRun(state);
  if (state.isPausing) {
    const body = "The agents stop at their next turn.";
    await bus.channels.post(
      id,
      { from: RUN_SENDER, body, data: { pauses: attempt } },
      `${RUN_SENDER}/pause/${attempt}`,
    );
  }
  if (hasEnded(state.status)) await returnUnread(bus, state);
  for (const [index, event] of events.entries()) {
    const post = postFor(state, event);
    if (post) await bus.channels.post(id, post, `${RUN_SENDER}/${step}.${index}`);
    if (event.type === "agent" && event.status === "stopped") await reportUsage(bus, state, event.agent, deadline);
    await bus.events.emit(id, event, `${step}.${index}`);
  }
}

/** An agent says what it has used, unless its worker has died. Then only its journal knows. */
async function reportUsage(bus: Bus, { id, agents }: RunState, agent: string, deadline: number): Promise<void> {
  const meter = new Meter();
  try {
    for await (const entry of bus.journal(id, agent).read()) {
      if (Date.now() > deadline) break;
      meter.take(entry);
    }
  } catch {
    // A journal that cannot be read to its end must not keep the run from being saved. Its start still counts.
  }
  const reading = agents[agent] && meter.reading(agents[agent], 0);
  if (reading) await bus.events.emit(id, ...reading);
}

/** Tells the senders of the messages that no agent of an ended run was given. Returns those messages. */
export async function returnUnread(bus: Bus, state: RunState): Promise<Message[]> {
  const agents = Object.values(state.agents);
  const isForUs = (message: Message): boolean =>
    Boolean(marksOf(message).steers) ||
    componentsOf(state).some(({ id }) => id === message.to) ||
    agents.some((agent) => message.to && answersTo(agent, message.to));
  let unread: Message[] = [];
  for await (const message of bus.channels.read(state.id)) {
    if (message.from !== RUN_SENDER && isForUs(message)) unread.push(message);
  }
  for (const agent of agents) {
    if (!unread.some((message) => isFor(message, agent))) continue;
    const given = await lastGiven(bus, state.id, agent.agent);
    unread = unread.filter((message) => message.seq > given || !isFor(message, agent));
  }
  for (const message of unread) await giveBack(bus, state, message);
  return unread;
}

/** The last message that was in a request to which the agent's model replied. */
async function lastGiven(bus: Bus, run: string, agent: string): Promise<number> {
  let [collected, given] = [0, 0];
  for await (const entry of bus.journal(run, agent).read()) {
    if (entry.type === "message") collected = entry.mailSeq ?? collected;
    if (entry.type === "reply") given = collected;
  }
  return given;
}

async function giveBack(bus: Bus, { id, status }: RunState, { seq, from, to, body }: Message): Promise<void> {
  const text =
    `Undeliverable: the run ended before ${to ?? "any agent"} read "${oneLine(body, 80)}" from ${from}.` +
    (status === "done" ? "" : " A resume may still deliver it.");
  const draft = { from: RUN_SENDER, to: from, type: "attention", body: text, data: { undeliverable: seq } } as const;
  await bus.channels.post(id, draft, `${RUN_SENDER}/undeliverable/${seq}`);
  await bus.events.emit(id, { type: "notice", text }, `undeliverable/${seq}`);
}
