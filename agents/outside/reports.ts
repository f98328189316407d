import { setTimeout as sleep } from "node:timers/promises";
import { type CallReport, OutsideFailure, type ToolAnswer, type Update } from "../../schemas/outside-session.ts";
import { worksOnFiles } from "./as-call.ts";

const MOST_TEXT_CHARS = 200_000;
const MOST_WAITING = 5000;
/** An agent reports on one line and calls Waggle's tools on another, so a call can overtake the reports of earlier ones. */
const CATCH_UP_MS = 2000;
/** For the calls that it makes side by side with a `submit`. */
const SIBLINGS_MS = 10_000;
const LOOK_AGAIN_MS = 20;

/** A call to one of its own tools, with what it said before. */
export interface Step {
  text: string;
  report: CallReport;
  /** Paths that were seen to change while it was under way. */
  overlap: string[];
}

/** A call to one of Waggle's. */
export interface Request {
  text: string;
  name: string;
  args: Record<string, unknown>;
  turn: number;
  answer(answer: ToolAnswer): void;
}

export type News =
  | { type: "began"; report: CallReport }
  /** With `isLast`, nothing else was under way when it ended. */
  | { type: "step"; step: Step; isLast: boolean }
  | { type: "request"; request: Request }
  | { type: "cost"; usd: number }
  | { type: "end"; reason: string; text: string }
  | { type: "failure"; error: unknown };

/** Gathers what an outside agent reports, at its own pace, into news that is taken one piece at a time. */
export class Reports {
  /** The steps that have begun, and that nobody has taken out of here yet. */
  readonly unwritten = new Set<Step>();
  heardAt = Date.now();
  turn = 0;
  readonly #open = new Map<string, Step & { isAnnounced?: boolean }>();
  readonly #ended = new Set<string>();
  readonly #news: News[] = [];
  #wake = (): void => {};
  #text = "";
  /** Calls to Waggle's tools whose end it has yet to report, as it does that of any other. */
  #echoes = 0;

  see(update: Update): void {
    this.heardAt = Date.now();
    if (this.#open.size + this.#news.length > MOST_WAITING) this.#drown();
    else if (update.type === "text" && this.#text.length < MOST_TEXT_CHARS) this.#text += update.text;
    else if (update.type === "cost") this.tell(update);
    else if (update.type === "call") this.#seeCall(update.report);
  }

  /** Its own report of a `submit` is waited for, as that follows those of all the calls before it. */
  async use(name: string, args: Request["args"]): Promise<ToolAnswer> {
    const { turn } = this;
    this.#echoes++;
    if (name === "submit") {
      await waitFor(() => this.#hasOpen(isEcho) || turn !== this.turn, CATCH_UP_MS);
      await waitFor(() => !this.#hasOpen(worksOnFiles), SIBLINGS_MS);
    }
    await waitFor(() => !this.#isBusy(), CATCH_UP_MS);
    return new Promise((answer) =>
      this.tell({ type: "request", request: { text: this.#takeText(), name, args, turn, answer } }),
    );
  }

  beginTurn(): void {
    this.turn++;
    this.heardAt = Date.now();
  }

  kindOf({ id, kind }: CallReport): CallReport["kind"] {
    return kind ?? this.#open.get(id)?.report.kind;
  }

  tell(news: News): void {
    this.#news.push(news);
    this.#wake();
  }

  /** Returns nothing once the `deadline` has passed, which may move meanwhile. */
  async next(deadline: () => number): Promise<News | undefined> {
    while (this.#news.length === 0 && Date.now() < deadline()) {
      await new Promise<void>((resolve) => {
        const timer = setTimeout(resolve, deadline() - Date.now());
        this.#wake = () => resolve(clearTimeout(timer));
      });
    }
    return this.#news.shift();
  }

  /** Its turn is over, so what it has left open will get no end. An id may be used again in the next. */
  endTurn(reason: string): void {
    for (const step of this.#open.values()) this.#end(step, isEcho(step.report));
    this.#ended.clear();
    this.#echoes = 0;
    this.tell({ type: "end", reason, text: this.#takeText() });
  }

  #seeCall(report: CallReport): void {
    const isOver = report.status === "completed" || report.status === "failed";
    if (this.#ended.has(report.id) && (isOver || !report.status)) return;
    const step = this.#open.get(report.id) ?? { text: "", report, overlap: [], isAnnounced: false };
    // The first title names the tool, and later ones may name anything.
    step.report = { name: step.report.title, ...step.report, ...report };
    this.#open.set(report.id, step);
    if (isEcho(step.report)) {
      if (isOver) this.#end(step, this.#echoes > 0);
      return;
    }
    if (!this.unwritten.has(step)) step.text = this.#takeText();
    this.unwritten.add(step);
    if (!step.isAnnounced && (isOver || step.report.status === "in_progress" || step.report.input?.command)) {
      step.isAnnounced = true;
      this.tell({ type: "began", report: step.report });
    }
    if (isOver) this.#end(step, false);
  }

  #end(step: Step, isServed: boolean): void {
    this.#open.delete(step.report.id);
    this.#ended.add(step.report.id);
    if (isServed) this.#echoes--;
    if (isServed) this.unwritten.delete(step);
    else this.tell({ type: "step", step, isLast: !this.#isBusy() });
  }

  #takeText(): string {
    const text = this.#text;
    this.#text = "";
    return text;
  }

  #drown(): void {
    const error = new OutsideFailure("reported more than can be kept", "Choose another model with --model.");
    if (this.#news[0]?.type !== "failure") this.#news.unshift({ type: "failure", error });
    this.unwritten.clear();
    this.#wake();
  }

  #isBusy(): boolean {
    return this.#hasOpen((report) => !isEcho(report));
  }

  #hasOpen(isSuch: (report: CallReport) => boolean): boolean {
    return [...this.#open.values()].some(({ report }) => isSuch(report));
  }
}

async function waitFor(isSo: () => boolean, mostMs: number): Promise<void> {
  for (let ms = 0; ms < mostMs && !isSo(); ms += LOOK_AGAIN_MS) await sleep(LOOK_AGAIN_MS);
}

/** Each agent has its own way to join the names of the server and the tool. Gemini CLI gives the tool and its arguments. */
function isEcho({ name = "", kind = "other" }: CallReport): boolean {
  const isOurs = /^(\w+:? ?|mcp\W?)?waggle[\W_]|\(waggle MCP|^(submit|send|ask|setup|[\w-]+__[\w-]+)\(/i.test(name);
  return isOurs && (kind === "other" || kind === "fetch");
}
