import { readFile } from "node:fs/promises";
import type { Agent, Outcome } from "../../agents/agent.ts";
import { History } from "../../agents/history.ts";
import { runAgent as runLoop } from "../../agents/loop.ts";
import type { Model } from "../../agents/models/model.ts";
import { openModel } from "../../agents/models/open-model.ts";
import { openingOf, parseRole, type Role } from "../../agents/role.ts";
import { Superseded } from "../../infra/bus/journal.ts";
import { maskSecrets } from "../../infra/secrets/secrets.ts";
import { packagePath } from "../../infra/system/home.ts";
import { Elsewhere } from "../../infra/temporal/activity.ts";
import { AgentWorkspace } from "../../infra/workspace/agent-workspace.ts";
import type { Assignment } from "../../schemas/brief.ts";
import { Refusal, RunFailure } from "../../schemas/failure.ts";
import { modelFor } from "../../schemas/provider.ts";
import type { Step } from "../step.ts";
import { briefText, openingText } from "./briefing.ts";
import { RunBudget } from "./budget.ts";

type Asked = Extract<Outcome, { type: "question" }>;

/** Runs an agent until it submits, or returns its question. The result and the files are in its journal. */
export async function runAgent(step: Step, assignment: Assignment, answer?: Agent["answer"]): Promise<Asked | null> {
  const { run, worker } = step;
  const role = parseRole(await readFile(packagePath("agents/roles", `${assignment.role}.md`), "utf8"));
  const [model, site, history] = await Promise.all([chooseModel(step, role), step.site(), claim(step, assignment)]);
  const isNewRound = history.round < assignment.round;
  const setup = assignment.brief.kind === "environment" ? step.setupFor(null) : step.setup;
  const workspace = new AgentWorkspace(site, setup, isNewRound ? run.head : history.files);
  const budget = new RunBudget(step, assignment.agent, model.id);
  try {
    if (isNewRound) await beginRound(step, assignment, history, role, model);
    await budget.settle(history.usage);
    const outcome = await runLoop({
      role,
      model,
      workspace,
      history,
      budget,
      answer,
      sender: { run: run.id, role: assignment.role, agent: assignment.agent },
      signal: step.attempt.signal,
      handOver: worker.handOver,
      isRestarted: !isNewRound && history.turns > 0,
      announce: (text) => step.announce(assignment.agent, text, budget.total),
    });
    return outcome.type === "question" ? { ...outcome, text: await maskSecrets(outcome.text) } : null;
  } catch (error) {
    const isMoving = error instanceof Superseded || (worker.handOver.aborted && error === worker.handOver.reason);
    throw isMoving ? new Elsewhere(new RunFailure("internal", "The agent was moved to another worker.")) : error;
  } finally {
    await workspace.close();
  }
}

async function chooseModel(step: Step, { tier }: Role): Promise<Model> {
  const { env } = step.worker.home;
  try {
    return await openModel(modelFor(tier, step.run.settings.models, step.config, env), step.config, env);
  } catch (error) {
    if (!(error instanceof RunFailure || error instanceof Refusal)) throw error;
    // A command with no key may have brought the worker back, and the next one with a key will replace it.

    await step.notice(`Waiting for a worker that can use the model. ${error.message}`);
    throw new Elsewhere(new RunFailure("model", error.message));
  }
}

/** Takes over the agent's journal. From here on, an earlier attempt that is still alive cannot write to it. */
async function claim({ bus, run, attempt }: Step, { agent }: Assignment): Promise<History> {
  const history = await History.read(bus.journal(run.id, agent));
  const mine = [run.attempt, ...attempt.order];
  const theirs = history.claim ? [history.claim.attempt, ...history.claim.order] : [];
  const lead = theirs.map((rank, index) => rank - (mine[index] ?? 0)).find((difference) => difference !== 0) ?? 0;
  if (lead > 0) throw new Superseded("A later attempt has the journal.");
  await history.record({ type: "claim", format: 1, attempt: run.attempt, order: attempt.order });
  return history;
}

async function beginRound(
  step: Step,
  { round, brief }: Assignment,
  history: History,
  role: Role,
  model: Model,
): Promise<void> {
  if (!history.hasBegun) await history.record(openingOf(role, model.id, await openingText(step, brief)));
  const text = round > 1 ? await briefText(step, brief) : undefined;
  await history.record({ type: "round", round, files: step.run.head, text });
}
