import { formatMs } from "../../schemas/duration.ts";
import { RunFailure } from "../../schemas/failure.ts";
import { type CallReport, OutsideFailure, type Session } from "../../schemas/outside-session.ts";
import { paragraphs } from "../../schemas/text.ts";
import type { Agent, Outcome } from "../agent.ts";
import { runCalls } from "../calls.ts";
import { describeCall } from "../tools/describe.ts";
import { asCall, isEdit } from "./as-call.ts";
import type { Outsider } from "./outsider.ts";
import { type News, Reports, type Request } from "./reports.ts";
import { Scribe } from "./scribe.ts";

/** Most agents say what they have spent only as a turn ends, so that is waited for: after `submit`, and after a cancel. */
const LAST_WORDS_MS = 20_000;
const CANCEL_MS = 3000;

/** One life of an outside agent's process. */
export class Visit {
  readonly #reports = new Reports();
  #session!: Session;
  #scribe!: Scribe;
  /** How many of the conversation's messages it has had. */
  #told = 0;
  #turn: { began: number; isCancelled?: boolean; hasFailed?: boolean } | undefined;

  constructor(
    private readonly agent: Agent,
    private readonly outsider: Outsider,
    private readonly pictures: string[],
  ) {}

  /** Ends when it has submitted, asks, or has to be started again. However it ends, its files are kept. */
  async run(): Promise<Outcome | undefined> {
    const { agent } = this;
    const reports = this.#reports;
    await agent.announce(`starting ${this.outsider.id}`);
    this.#session = await this.outsider.start({
      tools: agent.history.conversation.tools,
      use: (name, args) => reports.use(name, args),
      see: (update) => reports.see(update),
      permits: (report) => this.#permits(reports.kindOf(report)),
    });
    this.#scribe = new Scribe(agent, this.#session, reports.unwritten);
    const stop = (): void => reports.tell({ type: "failure", error: agent.signal.reason });
    agent.signal.addEventListener("abort", stop);
    try {
      return await this.#converse();
    } catch (error) {
      if (!(error instanceof OutsideFailure)) throw error;
      if (this.#turn) this.#turn.hasFailed = true;
      throw new OutsideFailure(error.message, [this.#session.advice(), error.fix].join(" ").trim(), error.isLasting);
    } finally {
      const usd = await this.#hearOut();
      agent.signal.removeEventListener("abort", stop);
      await this.#session.close();
      await this.#scribe.close({ usd, isMidTurn: this.#turn !== undefined });
    }
  }

  async #converse(): Promise<Outcome | undefined> {
    const { history, signal } = this.agent;
    while (history.submitted === undefined && !this.#session.isEvicted()) {
      signal.throwIfAborted();
      if (!this.#turn) await this.#prompt();
      const news = await this.#reports.next(() => this.#reports.heardAt + this.outsider.silenceMs);
      const question = await this.#take(news ?? { type: "failure", error: silent(this.outsider) });
      if (question) return question;
    }
    return undefined;
  }

  async #prompt(): Promise<void> {
    const { history, budget, handOver } = this.agent;
    handOver.throwIfAborted();
    const system = this.#told === 0 && history.conversation.system;
    const text = paragraphs(system, await this.#untold());
    await budget.reserve(history.usage);
    [this.#turn, this.#reports.heardAt] = [{ began: history.turns }, Date.now()];
    this.#session.prompt(text || "Go on.", this.pictures.splice(0)).then(
      (reason) => this.#reports.endTurn(reason),
      (error) => this.#reports.tell({ type: "failure", error }),
    );
  }

  async #untold(): Promise<string> {
    const { history, mailbox } = this.agent;
    const mail = await mailbox.collect(history.mailSeq);
    if (mail) await history.record({ type: "message", ...mail });
    const advice = history.progress.advice();
    if (advice) await history.record({ type: "message", text: advice });
    const untold = history.messages.slice(this.#told);
    this.#told = history.messages.length;
    return paragraphs(...untold.map((message) => message.role === "user" && message.text));
  }

  async #take(news: News): Promise<Outcome | undefined> {
    if (news.type === "request") return this.#serve(news.request);
    if (news.type === "failure") throw news.error;
    if (news.type === "end") await this.#endTurn(news.reason, news.text);
    else if (news.type === "cost") await this.#scribe.charge(news.usd);
    else if (news.type === "began")
      await this.agent.announce(describeCall(asCall(news.report, this.#session.cwd), 2000));
    else await this.#scribe.step(news.step).then(() => this.#afterStep(news.isLast));
    return undefined;
  }

  /** The protocol has no way to speak to an agent in its turn, so that is ended when there is something to say. */
  async #afterStep(isLast: boolean): Promise<void> {
    const { history, budget, mailbox, handOver } = this.agent;
    await budget.reserve(history.usage);
    if (!isLast) return;
    handOver.throwIfAborted();
    const mail = await mailbox.collect(history.mailSeq);
    if (history.progress.advice() || (mail && (await mailbox.isOwed(history.mailSeq)))) this.#cancel();
  }

  async #endTurn(reason: string, text: string): Promise<void> {
    const { began, isCancelled } = this.#turn ?? {};
    const isEmpty = !text.trim() && began === this.agent.history.turns;
    this.#turn = undefined;
    if (text.trim() || !isCancelled) await this.#scribe.reply(text);
    if (reason === "refusal")
      throw new RunFailure(
        "model",
        `${this.outsider.id} refused to answer. Reword the task, or choose another --model.`,
      );
    if (isEmpty && !isCancelled)
      throw new OutsideFailure("ended its turn without a word", "Check its model and its key.");
  }

  /** Waggle's tools run as they do for a model. */
  async #serve({ text, name, args, answer }: Request): Promise<Outcome | undefined> {
    const { history, budget } = this.agent;
    await this.#scribe.keepFiles();
    await this.#scribe.reply(text, { name, args });
    const question = await runCalls(this.agent);
    const result = history.messages.at(-1);
    if (question || result?.role !== "tool") return question;
    const goesOn = history.submitted === undefined && !this.#session.isEvicted();
    if (goesOn) await budget.reserve(history.usage);
    answer({ text: paragraphs(result.text, goesOn && (await this.#untold())), isError: result.isError });
    this.#reports.heardAt = Date.now();
    return undefined;
  }

  /** The sandbox is what bounds it. A refusal only saves it work that would be thrown away. */
  #permits(kind: CallReport["kind"]): boolean {
    const { role, history } = this.agent;
    if (history.submitted !== undefined) return false;
    return role.access === "write" || (!isEdit(kind) && (role.access === "read" || kind !== "execute"));
  }

  /** Returns whether there was a turn left to cancel. */
  #cancel(): boolean {
    if (!this.#turn || this.#turn.isCancelled) return false;
    this.#turn.isCancelled = true;
    this.#session.cancel();
    return true;
  }

  /** Lets its turn end, and returns what it then says that it has spent. */
  async #hearOut(): Promise<number> {
    const { history, signal } = this.agent;
    if (this.#turn?.hasFailed || this.#session.isEvicted() || signal.aborted) return 0;
    if (history.submitted === undefined) this.#cancel();
    let [since, usd] = [Date.now(), 0];
    while (this.#turn) {
      const news = await this.#reports.next(() => since + (this.#turn?.isCancelled ? CANCEL_MS : LAST_WORDS_MS));
      if (!news || news.type === "failure") break;
      if (news.type === "end") this.#turn = undefined;
      else if (news.type === "cost") usd = news.usd;
      else if (this.#cancel()) since = Date.now();
    }
    return usd;
  }
}

function silent({ silenceMs }: Outsider): OutsideFailure {
  return new OutsideFailure(
    `went silent for ${formatMs(silenceMs)}`,
    "If it is only slow, raise its silence in config.yaml.",
  );
}
