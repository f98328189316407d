import { formatMs } from "../../schemas/duration.ts";
import { RunFailure } from "../../schemas/failure.ts";
import { type CallReport, OutsideFailure, type Picture, type Session } from "../../schemas/outside-session.ts";
import { paragraphs } from "../../schemas/text.ts";
import type { Agent, Outcome } from "../agent.ts";
import { runCalls } from "../calls.ts";
import { describeCall } from "../tools/describe.ts";
import { asCall, isEdit, worksOnFiles } from "./as-call.ts";
import type { Outsider } from "./outsider.ts";
import { type News, Reports, type Request, type Step } from "./reports.ts";
import { Scribe } from "./scribe.ts";
import { Untold } from "./untold.ts";

/** Most agents say what they have spent only as a turn ends, so that is waited for: after `submit`, and after a cancel. */
const LAST_WORDS_MS = 20_000;
const CANCEL_MS = 3000;
const FIRST_WORD_MS = 30_000;
const CHECK_HOSTS = "If it never answers, check that its hosts include its model's.";
const MOST_TURNED_AWAY = 10;
const READ_FIRST = "You had not read what follows.";

/** One life of an outside agent's process. */
export class Visit {
  readonly #reports = new Reports();
  readonly #untold: Untold;
  #session!: Session;
  #scribe!: Scribe;
  #isFirstWait = true;
  #turn: { began: number; turnedAway: number; isCancelled?: boolean; hasFailed?: boolean } | undefined;

  constructor(
    private readonly agent: Agent,
    private readonly outsider: Outsider,
    private readonly pictures: Picture[],
  ) {
    this.#untold = new Untold(agent);
  }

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
      const question = await this.#take(await this.#nextNews());
      if (question) return question;
    }
    return undefined;
  }

  async #prompt(): Promise<void> {
    const { history, budget, handOver } = this.agent;
    handOver.throwIfAborted();
    const text = await this.#untold.take();
    await budget.reserve(history.usage);
    this.#turn = { began: history.turns, turnedAway: 0 };
    this.#reports.beginTurn();
    this.#session.prompt(text || "Go on.", this.pictures.splice(0)).then(
      (reason) => this.#reports.endTurn(reason),
      (error) => this.#reports.tell({ type: "failure", error }),
    );
  }

  /** One that cannot reach its model may try again and again without a word, and a person should soon know. */
  async #nextNews(): Promise<News> {
    const { id, silenceMs, notice } = this.outsider;
    const within = (ms: number) => this.#reports.next(() => this.#reports.heardAt + ms);
    if (this.#isFirstWait) {
      this.#isFirstWait = false;
      const ms = Math.min(FIRST_WORD_MS, silenceMs / 2);
      const news = await within(ms);
      if (news) return news;
      await notice(`${id} has reported nothing for ${formatMs(ms)}. ${this.#session.advice() || CHECK_HOSTS}`);
    }
    return (await within(silenceMs)) ?? { type: "failure", error: silent(silenceMs) };
  }

  async #take(news: News): Promise<Outcome | undefined> {
    if (news.type === "request") return this.#serve(news.request);
    if (news.type === "failure") throw news.error;
    if (news.type === "end") await this.#endTurn(news.reason, news.text);
    else if (news.type === "cost") await this.#scribe.charge(news.usd);
    else if (news.type === "began")
      await this.agent.announce(describeCall(asCall(news.report, this.#session.cwd), 2000));
    else await this.#takeStep(news.step, news.isLast);
    return undefined;
  }

  /** The protocol has no way to speak to an agent in its turn, so that is ended when there is something to say. */
  async #takeStep(step: Step, isLast: boolean): Promise<void> {
    const { history, budget, mailbox, handOver } = this.agent;
    await this.#untold.warn(await this.#scribe.step(step));
    await budget.reserve(history.usage);
    if (!isLast) return;
    handOver.throwIfAborted();
    const mail = await mailbox.collect(history.mailSeq);
    const isOwed = mail && (await mailbox.isOwed(history.mailSeq));
    if (history.progress.advice() || !this.#untold.isEmpty || isOwed) this.#cancel();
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

  /** Waggle's tools run as they do for a model. It may never read an answer in a turn that has been cancelled. */
  async #serve({ text, name, args, turn, answer }: Request): Promise<Outcome | undefined> {
    const { history, budget } = this.agent;
    if (turn !== this.#reports.turn || this.#turn?.isCancelled) return this.#turnAway(answer);
    await this.#scribe.keepFiles();
    if (name === "submit") await this.#untold.warn(this.#unfinished());
    await this.#scribe.reply(text, { name, args });
    const faultsOf = this.#untold.isEmpty ? this.agent.faultsOf : async () => [READ_FIRST];
    const question = await runCalls({ ...this.agent, faultsOf });
    const result = history.messages.at(-1);
    if (question || result?.role !== "tool") return question;
    const goesOn = history.submitted === undefined && !this.#session.isEvicted();
    if (goesOn) await budget.reserve(history.usage);
    answer({ text: paragraphs(result.text, goesOn && (await this.#untold.take())), isError: result.isError });
    this.#reports.heardAt = Date.now();
    return undefined;
  }

  /** Such a call is not journaled, so no other limit counts it. */
  #turnAway(answer: Request["answer"]): undefined {
    answer({ text: "This call did not run, as your turn was cancelled. End your turn.", isError: true });
    if (this.#turn && ++this.#turn.turnedAway > MOST_TURNED_AWAY)
      throw new OutsideFailure("does not end its turn when that is cancelled", "Choose another model with --model.");
  }

  /** It may make its calls side by side. What one changes after `submit` is not delivered. */
  #unfinished(): string | undefined {
    const open = [...this.#reports.unwritten].find(({ report }) => worksOnFiles(report));
    if (!open || this.agent.role.access !== "write") return undefined;
    const call = describeCall(asCall(open.report, this.#session.cwd), 200);
    return `This call of yours had not ended: ${call}. If it changes files, wait for it.`;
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

function silent(silenceMs: number): OutsideFailure {
  return new OutsideFailure(
    `went silent for ${formatMs(silenceMs)}`,
    `If it is only slow, raise its silence in config.yaml. ${CHECK_HOSTS}`,
  );
}
