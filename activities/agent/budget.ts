import { isDeepStrictEqual } from "node:util";
import type { Budget } from "../../agents/agent.ts";
import { RunFailure } from "../../schemas/failure.ts";
import { OUTSIDE_PREFIX } from "../../schemas/provider.ts";
import { type Spend, totalOf, withChild, withPlace } from "../../schemas/spend.ts";
import { plural } from "../../schemas/text.ts";
import { formatUsd, NO_USAGE, type Usage } from "../../schemas/usage.ts";
import type { Step } from "../step.ts";

/** One agent's hand in the budget that all of a run's agents share, or all of a batch's. */
export class RunBudget implements Budget {
  #seen: Spend = { agents: {} };
  #hasSaidUnpriced = false;

  constructor(
    private readonly step: Step,
    private readonly agent: string,
    private readonly model: () => string,
  ) {}

  /** The whole run's usage, as last seen. */
  get total(): Usage {
    return totalOf(this.#seen);
  }

  async reserve(usage: Usage): Promise<void> {
    const forToday = await this.#refusalForToday();
    let refusal: string | undefined;
    await this.#write(usage, (spend) => {
      refusal = this.#refusal(spend) ?? forToday;
      return !refusal;
    });
    if (refusal) throw new RunFailure("budget", refusal);
  }

  async settle(usage: Usage): Promise<void> {
    this.#seen = { agents: { ...this.#seen.agents, [this.agent]: { usage, asking: false } } };
    await this.#write(usage, () => false);
    if (!usage.unpricedCalls || this.#hasSaidUnpriced) return;
    this.#hasSaidUnpriced = true;
    const { calls } = this.step.run.settings.limits;
    const unknown = this.model().startsWith(OUTSIDE_PREFIX) ? "unknown until it reports one" : "unknown";
    await this.step.notice(
      `The cost of ${this.model()} is ${unknown}, so only the limit of ${plural(calls, "call")} bounds this run.`,
    );
  }

  async #write(usage: Usage, isAsking: (spend: Spend) => boolean): Promise<void> {
    const { bus, run } = this.step;
    let newUsd = 0;
    const spend = await bus.spend.update(run.id, (stored = { agents: {} }) => {
      const before = stored.agents[this.agent]?.usage ?? NO_USAGE;
      const having = (asking: boolean): Spend => ({ agents: { ...stored.agents, [this.agent]: { usage, asking } } });
      // An attempt that has been replaced knows less than the one that replaced it.
      const isStale = before.calls > usage.calls;
      newUsd = isStale ? 0 : usage.knownUsd - before.knownUsd;
      if (isStale) {
        // So does one whose journal has lost its end, and the limits still hold for that.
        isAsking(stored);
        return stored;
      }
      const next = having(isAsking(having(false)));
      return isDeepStrictEqual(next, stored) ? stored : next;
    });
    this.#seen = spend;
    if (newUsd > 0) await bus.dailySpend.add(newUsd);
    const { parent } = run.settings;
    if (!parent) return;
    const place = `${run.id}/${this.agent}`;
    await bus.spend.update(parent.id, (stored) => {
      const shared = withPlace(withChild(stored, run.id, spend), place, false);
      return withPlace(shared, place, isAsking(shared));
    });
  }

  async #refusalForToday(): Promise<string | undefined> {
    const { config, bus, run } = this.step;
    const spent = config.dailyBudget ? await bus.dailySpend.today() : 0;
    if (!config.dailyBudget || spent < config.dailyBudget) return undefined;
    return (
      `The fleet has spent ${formatUsd(spent)} today, and its daily budget is ${formatUsd(config.dailyBudget)}. ` +
      `Raise dailyBudget in the workers' config.yaml, or wait for midnight UTC. Then: waggle resume ${run.id}`
    );
  }

  #refusal(spend: Spend): string | undefined {
    const {
      id,
      settings: { limits },
    } = this.step.run;
    const { calls, knownUsd } = totalOf(spend);
    const inFlight = Object.values(spend.agents).filter(({ asking }) => asking).length;
    if (calls + inFlight >= limits.calls) {
      return `The limit of ${plural(limits.calls, "model call")} is reached. To go on: waggle resume ${id} --max-calls ${limits.calls * 2}`;
    }
    if (knownUsd < limits.usd) return undefined;
    const raised = Math.ceil(knownUsd + limits.usd);
    return `${formatUsd(knownUsd)} is spent, and the budget is ${formatUsd(limits.usd)}. To go on: waggle resume ${id} --budget ${raised}`;
  }
}
