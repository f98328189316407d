import type { Assignment } from "./brief.ts";
import type { EventBody } from "./event.ts";
import type { Draft, Message } from "./message.ts";
import { RUN_SENDER } from "./names.ts";
import type { RunState } from "./run-state.ts";
import { clip } from "./text.ts";

const POST_CHARS = 60_000;

export type Recipient = Pick<Assignment, "agent" | "role" | "part">;

/** What Waggle itself puts in a message's `data`. */
interface Marks {
  /** From `waggle say`. */
  steers?: boolean;
  /** Said to a batch, for each of its tasks. */
  briefs?: boolean;
  /** From an agent of the run. */
  agent?: boolean;
  /** The attempt of the run that is to pause. */
  pauses?: number;
}

export function marksOf({ data }: Pick<Message, "data">): Marks {
  return typeof data === "object" && data ? data : {};
}

/** An agent answers to its id, its role and its component. */
export function answersTo({ agent, role, part }: Recipient, name: string): boolean {
  return name === agent || name === role || name === part;
}

/** Whether a message is meant for this agent. Guidance without an address is meant for all. */
export function isFor(message: Message, recipient: Recipient): boolean {
  if (message.from === RUN_SENDER || message.from === recipient.agent) return false;
  return message.to === null ? Boolean(marksOf(message).steers) : answersTo(recipient, message.to);
}

/** What one agent of the run says to nobody in particular. */
export function isChatter(message: Message, { agent }: Recipient): boolean {
  return message.to === null && message.from !== agent && Boolean(marksOf(message).agent);
}

/** What a run says on its channel about one of its events. */
export function postFor(state: RunState, event: EventBody): Draft | undefined {
  const from = RUN_SENDER;
  if (event.type === "stage") {
    const { name, status, reason } = event;
    const body = `Stage ${name}: ${status}.${reason ? ` ${reason}` : ""}`;
    return { from, body, data: { stage: name, status } };
  }
  if (event.type !== "run") return undefined;
  const { status, text } = event;
  const type = status === "running" ? "info" : status === "waiting" || status === "paused" ? "attention" : "done";
  const body = clip(text && status !== "paused" ? `Run ${status}: ${text}` : `Run ${status}.`, POST_CHARS);
  return { from, type, body, data: { status, head: state.head, branch: state.delivered?.branch ?? null } };
}
