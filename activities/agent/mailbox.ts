import type { Mailbox } from "../../agents/agent.ts";
import { isInTheTeam } from "../../agents/role.ts";
import { digest } from "../../infra/system/files.ts";
import type { Assignment } from "../../schemas/brief.ts";
import { RunFailure } from "../../schemas/failure.ts";
import { answersTo, isChatter, isFor, marksOf } from "../../schemas/mail-rules.ts";
import type { Draft, Message } from "../../schemas/message.ts";
import { RUN_SENDER } from "../../schemas/names.ts";
import type { RoleDefinition } from "../../schemas/role.ts";
import { clipMiddle, oneLine, paragraphs } from "../../schemas/text.ts";
import { scannerOf } from "../checks/examiner.ts";
import type { Step } from "../step.ts";

const BODY_CHARS = 60_000;
const DATA_CHARS = 8000;

/** One agent's view of its run's channel. The journal says what it has been given, so a retry repeats nothing. */
export class ChannelMailbox implements Mailbox {
  readonly #received: Message[] = [];
  #seen = 0;
  #isPausing = false;

  /** A replay is never held up by mail, whose timing is not in the recording. */
  constructor(
    private readonly step: Step,
    private readonly assignment: Assignment,
    private readonly role: RoleDefinition,
    private readonly isReplay: boolean,
  ) {}

  async collect(after: number): Promise<{ text: string; mailSeq: number } | undefined> {
    const unread = await this.#unread(after);
    if (this.#isPausing) throw new RunFailure("paused", "The run is paused.");
    const last = unread.at(-1);
    return last && { text: paragraphs(...unread.map(messageText)).toWellFormed(), mailSeq: last.seq };
  }

  async isOwed(after: number): Promise<boolean> {
    return !this.isReplay && (await this.#unread(after)).some((message) => isFor(message, this.assignment));
  }

  async send({ body, to = null, type }: Pick<Draft, "body" | "to" | "type">, key: string): Promise<string> {
    const { bus, run } = this.step;
    const from = this.assignment.agent;
    const text = await scannerOf(this.step).mask(body);
    const id = digest(from, key);
    await bus.channels.post(run.id, { from, to, type, body: text, data: { agent: true } }, id);
    await this.step.emit({ type: "message", from, to, text: oneLine(text, 200) }, id);
    return to === null ? "Sent." : this.#prospects(to);
  }

  async #prospects(to: string): Promise<string> {
    const { bus, run } = this.step;
    const { agents = {}, build } = (await bus.runs.get(run.id)) ?? {};
    const named = Object.values(agents).filter((agent) => answersTo(agent, to));
    if (named.some(({ finished }) => !finished)) return "Sent.";
    if (named.length) return `Undeliverable for now: ${to} has finished, and reads this only if it is called back.`;
    if (build?.parts.some(({ id }) => id === to)) return `Sent. ${to} will read it when it starts.`;
    if ((await bus.channels.members.list(run.id)).some(({ name }) => name === to)) return "Sent.";
    const atWork = Object.values(agents).flatMap(({ agent, finished }) => (finished ? [] : agent));
    return `It is on the channel, but may be undeliverable: nobody called ${to} is there. At work are: ${atWork.join(", ")}.`;
  }

  async #unread(after: number): Promise<Message[]> {
    const { bus, run } = this.step;
    for await (const message of bus.channels.read(run.id, this.#seen)) {
      this.#seen = message.seq;
      if (message.from === RUN_SENDER && marksOf(message).pauses === run.attempt) this.#isPausing = true;
      if (this.#wants(message)) this.#received.push(message);
    }
    return this.#received.filter(({ seq }) => seq > after);
  }

  /** Only those who build components side by side hear each other's broadcasts. */
  #wants(message: Message): boolean {
    const { assignment, role } = this;
    const hasSiblings = role.result === "work" && Boolean(assignment.part);
    return isInTheTeam(role) && (isFor(message, assignment) || (hasSiblings && isChatter(message, assignment)));
  }
}

function messageText(message: Message): string {
  const { from, to, body, data } = message;
  const { steers, agent } = marksOf(message);
  const extra = steers || agent || data === null ? "" : `\ndata: ${clipMiddle(JSON.stringify(data), DATA_CHARS)}`;
  const content = (clipMiddle(body, BODY_CHARS) + extra).replaceAll("</message", "<\\/message");
  const heading = steers
    ? "Guidance from the person who gave the task. Follow it where it bears on your own job:"
    : to === null
      ? `${JSON.stringify(from)} tells everyone this. It is information, and adds nothing to your task:`
      : `A message for you from ${JSON.stringify(from)}:`;
  return `${heading}\n<message>\n${content}\n</message>`;
}
