import type { EntryOf, JournalEntry } from "../schemas/journal-entry.ts";
import { Meter } from "../schemas/meter.ts";
import type { Reply, ToolCall } from "../schemas/reply.ts";
import { paragraphs } from "../schemas/text.ts";
import { NO_USAGE, sumUsage, type Usage } from "../schemas/usage.ts";
import type { Journal } from "./agent.ts";
import type { Message } from "./models/model.ts";
import { Progress } from "./progress.ts";

interface Reading {
  /** Sees every entry on the way. */
  inspect?(entry: JournalEntry): void;
  lastRound?: number;
}

/** Where an agent stands: the sum of its journal. */
export class History {
  messages: Message[] = [];
  lastReply: Reply | undefined;
  /** The last reply's calls that have no result yet. */
  pending: ToolCall[] = [];
  progress = new Progress();
  usage: Usage = NO_USAGE;
  readonly meter = new Meter();
  turns = 0;
  round = 0;
  /** The commit to go on from, and the one to hand over. They differ after a cancelled command. */
  files = "";
  latestFiles = "";
  submitted: unknown;
  /** The last message from the channel that it has been given. */
  mailSeq = 0;
  claim: EntryOf<"claim"> | undefined;
  #conversation: EntryOf<"conversation"> | undefined;
  #roundText: string | undefined;
  /** Mail that no reply has followed yet, which a summary must not swallow. */
  #freshMail: string[] = [];

  private constructor(private readonly journal: Journal) {}

  static async read(
    journal: Journal,
    { inspect, lastRound = Number.POSITIVE_INFINITY }: Reading = {},
  ): Promise<History> {
    const history = new History(journal);
    for await (const entry of journal.read()) {
      if (entry.type === "round" && entry.round > lastRound) break;
      inspect?.(entry);
      history.#apply(entry);
    }
    return history;
  }

  get hasBegun(): boolean {
    return this.#conversation !== undefined;
  }

  get conversation(): EntryOf<"conversation"> {
    if (!this.#conversation) throw new Error("The agent has no conversation yet.");
    return this.#conversation;
  }

  async record(entry: JournalEntry): Promise<void> {
    await this.journal.append(entry);
    this.#apply(entry);
  }

  #apply(entry: JournalEntry): void {
    const usage = entry.type === "reply" ? entry.reply.usage : "usage" in entry && entry.usage;
    if (usage) this.usage = sumUsage([this.usage, usage]);
    this.meter.take(entry);
    if (entry.type === "claim") this.#takeClaim(entry);
    else if (entry.type === "conversation") this.#beginConversation(entry);
    else if (entry.type === "round") this.#beginRound(entry);
    else if (entry.type === "message") this.#takeMessage(entry);
    else if (entry.type === "reply") this.#takeReply(entry.reply);
    else if (entry.type === "result") this.#takeResult(entry);
    else if (entry.type === "interruption") this.latestFiles = entry.snapshot;
  }

  #takeClaim(claim: EntryOf<"claim">): void {
    if (claim.attempt !== this.claim?.attempt) this.progress.forgive();
    this.claim = claim;
  }

  #beginConversation(conversation: EntryOf<"conversation">): void {
    const { opening, summary, sharedChars } = conversation;
    this.#conversation = conversation;
    this.messages = [];
    this.lastReply = undefined;
    this.#say(
      paragraphs(
        opening,
        this.#roundText && `You were later told:\n\n${this.#roundText}`,
        summary && `You have been at work on this, and the files are as you left them. Your notes:\n\n${summary}`,
        ...this.#freshMail,
      ),
      sharedChars,
    );
  }

  #beginRound({ round, files, text, images = [] }: EntryOf<"round">): void {
    this.round = round;
    this.files = this.latestFiles = files;
    this.submitted = undefined;
    this.progress = new Progress();
    this.#roundText = text;
    if (text) this.#say(text);
    for (const image of images) this.messages.push({ role: "user", ...image });
  }

  #takeMessage({ text, mailSeq }: EntryOf<"message">): void {
    this.#say(text);
    if (mailSeq === undefined) return;
    this.mailSeq = mailSeq;
    this.#freshMail.push(text);
  }

  #say(text: string, sharedChars?: number): void {
    this.messages.push({ role: "user", text, ...(sharedChars && { sharedChars }) });
    this.progress.wasAdvised();
  }

  #takeReply(reply: Reply): void {
    this.messages.push({ role: "assistant", reply });
    this.lastReply = reply;
    this.pending = [...reply.calls];
    this.#freshMail = [];
    this.turns++;
    this.progress.sawReply(reply);
  }

  #takeResult({ callId, text, isError, snapshot, submitted }: EntryOf<"result">): void {
    const call = this.pending.find(({ id }) => id === callId);
    this.pending = this.pending.filter((each) => each !== call);
    this.messages.push({ role: "tool", callId, text, isError });
    this.files = this.latestFiles = snapshot ?? this.files;
    this.submitted = submitted ?? this.submitted;
    if (call) this.progress.sawResult(call, text, this.files);
  }
}
