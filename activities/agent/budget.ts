import type { Budget } from "../../agents/agent.ts";
import { RunFailure } from "../../schemas/failure.ts";
import { type Spend, totalOf } from "../../schemas/spend.ts";
import { plural } from "../../schemas/text.ts";
import { formatUsd, NO_USAGE, type Usage } from "../../schemas/usage.ts";
import type { Step } from "../step.ts";

/** One agent's hand in the budget that all of a run's agents share. */
export class RunBudget implements Budget {
  /** The whole run's usage, as last seen. */
  total: Usage = NO_USAGE;
  #hasSaidUnpriced = false;

  constructor(
    private readonly step: Step,
    private readonly agent: string,
    private readonly model: string,
  ) {}

  async reserve(usage: Usage): Promise<void> {
    let refusal: string | undefined;
    await this.#write(usage, (spend) => {
      refusal = this.#refusal(spend);
      return !refusal;
    });
    if (refusal) throw new RunFailure("budget", refusal);
  }

  async settle(usage: Usage): Promise<void> {
    await this.#write(usage, () => false);
    if (!usage.unpricedCalls || this.#hasSaidUnpriced) return;
    this.#hasSaidUnpriced = true;
    const { calls } = this.step.run.settings.limits;
    await this.step.notice(
      `The cost of ${this.model} is unknown, so only the limit of ${plural(calls, "call")} bounds this run.`,
    );
  }

  async #write(usage: Usage, isAsking: (spend: Spend) => boolean): Promise<void> {
    const spend = await this.step.bus.spend.update(this.step.run.id, (stored = {}) => {
      // An attempt that has been replaced knows less than the one that replaced it.
      if ((stored[this.agent]?.usage.calls ?? 0) > usage.calls) return stored;
      const asking = isAsking({ ...stored, [this.agent]: { usage, asking: false } });
      return { ...stored, [this.agent]: { usage, asking } };
    });
    this.total = totalOf(spend);
  }

  #refusal(spend: Spend): string | undefined {
    const {
      id,
      settings: { limits },
    } = this.step.run;
    const { calls, knownUsd } = totalOf(spend);
    const inFlight = Object.values(spend).filter(({ asking }) => asking).length;
    if (calls + inFlight >= limits.calls) {
      return `The limit of ${plural(limits.calls, "model call")} is reached. To go on: waggle resume ${id} --max-calls ${limits.calls * 2}`;
    }
    if (knownUsd < limits.usd) return undefined;
    const raised = Math.ceil(knownUsd + limits.usd);
    return `${formatUsd(knownUsd)} is spent, and the budget is ${formatUsd(limits.usd)}. To go on: waggle resume ${id} --budget ${raised}`;
  }
}
