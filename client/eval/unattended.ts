import { isUtf8 } from "node:buffer";
import type { NewRun } from "../../infra/config/new-run.ts";
import type { EvalFolder } from "../../infra/eval/folder.ts";
import { Finished } from "../../schemas/eval/trial.ts";
import type { RunEvent } from "../../schemas/event.ts";
import { type ReasonCode, Untimely } from "../../schemas/failure.ts";
import { figuresOf } from "../../schemas/run-figures.ts";
import { hasStopped, type RunState } from "../../schemas/run-state.ts";
import { type RunSnapshot, viewOf } from "../../schemas/run-view.ts";
import { oneLine } from "../../schemas/text.ts";
import { NO_USAGE, type Usage } from "../../schemas/usage.ts";
import type { Client } from "../client.ts";
import { diffOf } from "../commits.ts";
import { waitFor } from "../follow.ts";
import { resumeRun } from "../steer/resume.ts";
import { answerRun } from "../steer/steering.ts";
import type { Amount, Purse } from "./purse.ts";

const MOST_QUESTIONS = 10;
const NOBODY = "Nobody is here to answer. Take the most natural reading of the task, and go on.";
const SPENT = "the eval's cap is reached: raise --total-budget or --total-calls";
/** These say how a run did at its task. Any other reason is about the machine, the provider or a person. */
const OWN_FAILURES: ReasonCode[] = ["checks", "review", "policy", "out-of-scope", "no-change", "stuck", "rejected"];

export interface Unfinished {
  why: string;
  run: string | null;
  usage: Usage;
}

/** Takes runs with fixed ids to their end, from wherever an earlier command has left them. */
export class Unattended {
  constructor(
    readonly client: Client,
    private readonly folder: EvalFolder,
    private readonly purse: Purse,
  ) {}

  /** Counts what the run has spent so far, or may yet spend. Returns whether it is open. */
  async account(id: string): Promise<boolean> {
    const finished = this.#recordOf(id);
    const state = finished ? undefined : await this.client.bus.runs.get(id);
    const isOpen = state !== undefined && !hasStopped(state);
    if (isOpen) this.purse.hold(id, state.settings.limits);
    else this.purse.settle(id, finished?.usage ?? (state ? (await this.client.snapshot(state)).usage : NO_USAGE));
    return isOpen;
  }

  async finish(planned: NewRun): Promise<Finished | Unfinished> {
    const { client, purse } = this;
    const { id, settings } = planned.state;
    const known = this.#recordOf(id);
    if (known) return known;
    const earlier = await client.bus.runs.get(id);
    let last = earlier && (await this.#attend(hasStopped(earlier) ? earlier : await client.begin(earlier)));
    // What stops a run while this command watches, such as a person, is not overruled by it. An earlier cap is.
    const isJustStopped = earlier && !hasStopped(earlier) && last?.state.reason?.code !== "budget";
    if (!last || !(isJustStopped || hasOwnEnd(last, settings.limits))) {
      const granted = await purse.grant(id, settings.limits);
      if (!granted) return { why: SPENT, run: last ? id : null, usage: last?.usage ?? NO_USAGE };
      const limits = { budget: granted.usd, maxCalls: granted.calls };
      const going = last ? resumeRun(client, last.state, limits, ".") : client.start(startingNow(planned, granted));
      last = await this.#attend(await going);
    }
    if (hasOwnEnd(last, settings.limits)) return this.keep(await this.#finished(last));
    return { why: whyStopped(last.state, settings.limits), run: id, usage: last.usage };
  }

  keep(finished: Finished): Finished {
    return this.folder.write(`runs/${finished.run}`, finished);
  }

  #recordOf(id: string): Finished | undefined {
    return this.folder.read(`runs/${id}`, Finished);
  }

  /** Answers in a person's place, until the run stops. */
  async #attend(begun: RunState): Promise<RunSnapshot> {
    const { client } = this;
    let state = begun;
    for (let asked = 0; !hasStopped(state); asked++) {
      const { question, step } = state;
      if (question) await answer(client, state, asked > MOST_QUESTIONS);
      const hasNews = (now: RunState): boolean =>
        now.step >= step && (hasStopped(now) || (now.question !== null && now.question.id !== question?.id));
      state = await waitFor(client, state, hasNews);
    }
    const snapshot = await client.snapshot(state);
    this.purse.settle(state.id, snapshot.usage);
    return snapshot;
  }

  async #finished({ state, usage }: RunSnapshot): Promise<Finished> {
    const { bus } = this.client;
    const events: RunEvent[] = [];
    for await (const event of bus.events.read(state.id)) if (event.type === "run") events.push(event);
    // The shelf is this run's alone, so nothing would ever read it.
    for (const { id } of await bus.memory.entries(state.repository.id))
      await bus.memory.forget(state.repository.id, id);
    const text = await diffOf(this.client, state);
    // The predictions are JSON, which holds only Unicode.
    const patch = isUtf8(text) ? text : await diffOf(this.client, state, { inAscii: true });
    return {
      ...{ format: 1, run: state.id, reason: state.reason?.code ?? null, usage },
      isClaimed: state.status === "done" && viewOf({ state, usage }).verified,
      workingMs: figuresOf({ pipeline: state.pipeline, events }, "").workingMs,
      patch: patch.toString("base64"),
    };
  }
}

/** A person may have been quicker. */
async function answer(client: Client, state: RunState, hasAskedEnough: boolean): Promise<void> {
  const usual = state.question?.kind === "clarification" ? (["answer", NOBODY] as const) : (["approve", ""] as const);
  const [choice, text] = hasAskedEnough ? (["reject", "It asks too many questions."] as const) : usual;
  await answerRun(client, state, choice, text).catch((error) => error instanceof Untimely || Promise.reject(error));
}

function startingNow({ state, ...rest }: NewRun, granted: Amount): NewRun {
  const settings = { ...state.settings, limits: { ...state.settings.limits, ...granted } };
  return { ...rest, state: { ...state, settings, createdAt: new Date().toISOString() } };
}

/** A spent budget is the run's own failure only if it had the whole of it, and the fleet's was not what ran out. */
export function hasOwnEnd({ state, usage }: RunSnapshot, wanted: Amount): boolean {
  const { status, reason, settings, agents } = state;
  if (status !== "failed" || !reason) return status === "done";
  if (reason.code !== "budget") return OWN_FAILURES.includes(reason.code);
  if (usage.knownUsd >= settings.limits.usd) return usage.knownUsd >= wanted.usd || usage.calls >= wanted.calls;
  // Each agent at work may have held a call's place.
  const hasUsedCalls = usage.calls + Object.keys(agents).length > wanted.calls && settings.limits.calls >= wanted.calls;
  return usage.knownUsd >= wanted.usd || hasUsedCalls;
}

function whyStopped({ status, reason, settings: { limits } }: RunState, wanted: Amount): string {
  const wasCutShort = reason?.code === "budget" && (limits.usd < wanted.usd || limits.calls < wanted.calls);
  return wasCutShort ? SPENT : oneLine(reason?.message ?? `the run is ${status}`, 300);
}
