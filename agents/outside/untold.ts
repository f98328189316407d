import { paragraphs } from "../../schemas/text.ts";
import type { Agent } from "../agent.ts";

/** What the journal has for an outside agent that its running process has not been given yet. */
export class Untold {
  readonly #warnings = new Set<string>();
  /** How many of the conversation's messages it has had. */
  #told = 0;

  constructor(private readonly agent: Agent) {}

  get isEmpty(): boolean {
    return this.#texts().length === 0;
  }

  /** Each is given once, as it costs a turn. */
  async warn(text: string | undefined): Promise<void> {
    if (!text || this.#warnings.has(text)) return;
    this.#warnings.add(text);
    await this.agent.history.record({ type: "message", text });
  }

  /** All of it, with the latest mail and advice. The first has the role's prompt too. */
  async take(): Promise<string> {
    const { history, mailbox } = this.agent;
    const mail = await mailbox.collect(history.mailSeq);
    if (mail) await history.record({ type: "message", ...mail });
    const advice = history.progress.advice();
    if (advice) await history.record({ type: "message", text: advice });
    const text = paragraphs(this.#told === 0 && history.conversation.system, ...this.#texts());
    this.#told = history.messages.length;
    return text;
  }

  /** A picture's words go with the picture. */
  #texts(): string[] {
    const messages = this.agent.history.messages.slice(this.#told);
    return messages.flatMap((message) => (message.role === "user" && !message.png ? message.text : []));
  }
}
