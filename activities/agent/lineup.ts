import type { Model, ModelDown, ModelRequest, Retry } from "../../agents/models/model.ts";
import { openModel } from "../../agents/models/open-model.ts";
import type { Role } from "../../agents/role.ts";
import { Elsewhere } from "../../infra/temporal/activity.ts";
import { Refusal, RunFailure } from "../../schemas/failure.ts";
import type { HomeConfig } from "../../schemas/home-config.ts";
import {
  assertUsable,
  endpointOf,
  modelsFor,
  OUTSIDE_PREFIX,
  REPLAY_PREFIX,
  type Variables,
} from "../../schemas/provider.ts";
import type { Reply } from "../../schemas/reply.ts";
import type { Step } from "../step.ts";
import { onceCached } from "./shared-opening.ts";

/** For this long, new agents pass over a model that one has found to be down. */
const DOWN_MS = 60_000;

/** A model, or the name of an outside agent. */
export type Choice = Model | { id: string };

/** What a request has to get past besides the fleet's pace. */
export interface Gate {
  /** Ends the wait for its turn. */
  signal: AbortSignal;
  confirm(): Promise<void>;
}

/** A role's model and its fallbacks, each asked at the pace that the whole fleet keeps with its provider. */
export class Lineup {
  private constructor(
    private readonly step: Step,
    private readonly gate: Gate,
    private readonly untried: Choice[],
  ) {}

  /** A role's own model beats its tier's, except in a replay, which must cost nothing. */
  static async open(step: Step, { tier, model }: Role, gate: Gate): Promise<Lineup> {
    const { config, worker, run } = step;
    try {
      const { models, isEscalated } = run.settings;
      const byTier = modelsFor(isEscalated && tier === "medium" ? "large" : tier, models, config, worker.home.env);
      const ids = model && !byTier[0]?.startsWith(REPLAY_PREFIX) ? [model] : byTier;
      return new Lineup(step, gate, await Promise.all(ids.map((id) => open(id, config, worker.home.env))));
    } catch (error) {
      if (!(error instanceof RunFailure || error instanceof Refusal)) throw error;
      // A command with no key may have brought the worker back, and the next one with a key will replace it.
      await step.notice(`Waiting for a worker that can use the model. ${error.message}`);
      throw new Elsewhere(new RunFailure("model", error.message));
    }
  }

  /** The first that is not known to be down. A conversation keeps its model, as another would need a summary. */
  async choose(inUse?: string): Promise<Choice> {
    const { untried, step } = this;
    const isDown = await Promise.all(
      untried.map(({ id }) => untried.length > 1 && step.bus.marks.has(this.#markOf(id))),
    );
    const up = untried.filter((_, index) => !isDown[index]);
    const model = (up.find(({ id }) => id === inUse) ?? up[0] ?? untried[0]) as Choice;
    untried.splice(untried.indexOf(model), 1);
    return "reply" in model ? { ...model, reply: (request) => this.#ask(model, request) } : model;
  }

  /** Throws the failure if there is no model left to try. */
  async fallBack(from: Choice, failure: ModelDown): Promise<Choice> {
    if (this.untried.length === 0) throw failure;
    await this.step.bus.marks.set(this.#markOf(from.id), DOWN_MS);
    const next = await this.choose();
    await this.step.notice(`Going on with ${next.id}, because ${failure.finding}.`);
    return next;
  }

  #ask(model: Model, request: ModelRequest): Promise<Reply> {
    const { bus, config, worker } = this.step;
    if (model.id.startsWith(REPLAY_PREFIX)) return model.reply(request);
    const { provider, baseUrl, format } = endpointOf(model.id, config, worker.home.env);
    let sentAt = 0;
    const beforeTry = async (): Promise<void> => {
      await bus.providers.admit(baseUrl, config.requestsPerMinute?.[provider], this.gate.signal);
      await this.gate.confirm();
      sentAt = Date.now();
    };
    const onRetry = async (retry: Retry): Promise<void> => {
      worker.telemetry.countRetry(model.id, Boolean(retry.isRateLimit));
      if (retry.isRateLimit) await bus.providers.slowDown(baseUrl, sentAt, retry.waitMs);
      await request.onRetry(retry);
    };
    const hasFallback = this.untried.length > 0;
    const paced = { ...request, beforeTry, onRetry, hasFallback, patience: this.gate.signal };
    const send = (onBegin?: () => void): Promise<Reply> =>
      worker.telemetry.request(model.id, request.sender, () => model.reply({ ...paced, onBegin }));
    // Of the many servers that speak Chat Completions, some have no cache to wait for.
    return format === "chat" ? send() : onceCached(bus.marks, model.id, paced, send);
  }

  #markOf(id: string): string {
    const { config, worker } = this.step;
    // What keeps an outside agent from working is often its machine's own trouble.
    if (id.startsWith(OUTSIDE_PREFIX)) return `down ${id} ${worker.id}`;
    return `down ${id} ${id.startsWith(REPLAY_PREFIX) ? "" : endpointOf(id, config, worker.home.env).baseUrl}`;
  }
}

async function open(id: string, config: HomeConfig, env: Variables): Promise<Choice> {
  if (!id.startsWith(OUTSIDE_PREFIX)) return openModel(id, config, env);
  assertUsable(id, config, env);
  return { id };
}
