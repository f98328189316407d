import type { Agent, Outcome } from "../../agents/agent.ts";
import { History } from "../../agents/history.ts";
import { runAgent as runLoop } from "../../agents/loop.ts";
import type { Model } from "../../agents/models/model.ts";
import { openModel } from "../../agents/models/open-model.ts";
import { isInTheTeam, openingOf, type Role, roleOf } from "../../agents/role.ts";
import type { Tool } from "../../agents/tools/tool.ts";
import { web } from "../../agents/tools/web.ts";
import { Superseded } from "../../infra/bus/journal.ts";
import { maskSecrets } from "../../infra/secrets/secrets.ts";
import { Elsewhere } from "../../infra/temporal/activity.ts";
import { AgentWorkspace } from "../../infra/workspace/agent-workspace.ts";
import type { Assignment, Dossier } from "../../schemas/brief.ts";
import { Refusal, RunFailure } from "../../schemas/failure.ts";
import { modelFor, REPLAY_PREFIX } from "../../schemas/provider.ts";
import type { HandedIn } from "../../schemas/role-results.ts";
import { paragraphs } from "../../schemas/text.ts";
import { type Briefing, briefText, openingText } from "../briefing/briefing.ts";
import type { Step } from "../step.ts";
import { RunBudget } from "./budget.ts";
import { handIn } from "./hand-in.ts";
import { ChannelMailbox } from "./mailbox.ts";
import { faultsOf } from "./vet.ts";

type Asked = Extract<Outcome, { type: "question" }>;

/** Runs an agent until it submits or asks. For an assignment that is finished, it only returns the result again. */
export async function runAgent(
  step: Step,
  assignment: Assignment,
  dossier: Dossier,
  answer?: Agent["answer"],
): Promise<Asked | HandedIn> {
  const { run, bus, worker } = step;
  const role = roleOf(await step.role(assignment.role), toolsFor(step, assignment));
  const history = await History.read(bus.journal(run.id, assignment.agent));
  const isFinished = history.round === assignment.round && history.submitted !== undefined && !history.pending.length;
  try {
    const outcome = isFinished ? undefined : await work({ step, assignment, dossier }, role, history, answer);
    if (outcome?.type === "question") return { ...outcome, text: await maskSecrets(outcome.text) };
    return await handIn(step, assignment, role, history.submitted);
  } catch (error) {
    const isMoving = error instanceof Superseded || (worker.handOver.aborted && error === worker.handOver.reason);
    throw isMoving ? new Elsewhere(new RunFailure("internal", "The agent was moved to another worker.")) : error;
  }
}

function toolsFor({ config, worker }: Step, { brief }: Assignment): Tool[] {
  const isSearching = brief.kind === "research" && brief.angle === "web";
  return isSearching && config.webSearch ? [web(config.webSearch, worker.home.env)] : [];
}

async function work(briefing: Briefing, role: Role, history: History, answer: Agent["answer"]): Promise<Outcome> {
  const { step, assignment } = briefing;
  const { run, bus, worker } = step;
  const joining =
    isInTheTeam(role) && bus.channels.members.join(run.id, assignment.agent, { capabilities: role.description });
  const [model] = await Promise.all([chooseModel(step, role), claim(step, history), joining]);
  const isNewRound = history.round < assignment.round;
  const workspace = await openWorkspace(step, assignment, role, isNewRound ? assignment.from : history.files);
  const budget = new RunBudget(step, assignment.agent, model.id);
  try {
    if (isNewRound) await beginRound(briefing, history, role, model);
    await budget.settle(history.usage);
    return await runLoop({
      role,
      model,
      workspace,
      history,
      budget,
      answer,
      mailbox: new ChannelMailbox(step, assignment, role, model.id.startsWith(REPLAY_PREFIX)),
      faultsOf: (result) => faultsOf(briefing, role, workspace, result),
      sender: { run: run.id, role: assignment.role, agent: assignment.agent },
      signal: step.attempt.signal,
      handOver: worker.handOver,
      isRestarted: !isNewRound && history.turns > 0,
      announce: (text) => step.announce(assignment.agent, text, budget.total),
    });
  } finally {
    await workspace.close();
  }
}

async function openWorkspace(
  step: Step,
  { brief, onto }: Assignment,
  { access }: Role,
  files: string,
): Promise<Agent["workspace"] & { close(): Promise<void> }> {
  const setup = brief.kind === "environment" ? step.setupFor(null) : step.setup;
  if (access !== "none") return new AgentWorkspace(await step.site(), setup, onto, files);
  const refuse = (): never => {
    throw new Error("A role without access has no workspace.");
  };
  return { dir: step.run.repository.dir, run: refuse, save: refuse, close: async () => {} };
}

/** A role's own model beats its tier's, except in a replay, which must cost nothing. */
async function chooseModel(step: Step, { tier, model }: Role): Promise<Model> {
  const { env } = step.worker.home;
  try {
    const byTier = modelFor(tier, step.run.settings.models, step.config, env);
    return await openModel(byTier.startsWith(REPLAY_PREFIX) ? byTier : (model ?? byTier), step.config, env);
  } catch (error) {
    if (!(error instanceof RunFailure || error instanceof Refusal)) throw error;
    // A command with no key may have brought the worker back, and the next one with a key will replace it.
    await step.notice(`Waiting for a worker that can use the model. ${error.message}`);
    throw new Elsewhere(new RunFailure("model", error.message));
  }
}

/** Takes over the agent's journal. From here on, an earlier attempt that is still alive cannot write to it. */
async function claim({ run, attempt }: Step, history: History): Promise<void> {
  const mine = [run.attempt, ...attempt.order];
  const theirs = history.claim ? [history.claim.attempt, ...history.claim.order] : [];
  const lead = theirs.map((rank, index) => rank - (mine[index] ?? 0)).find((difference) => difference !== 0) ?? 0;
  if (lead > 0) throw new Superseded("A later attempt has the journal.");
  await history.record({ type: "claim", format: 1, attempt: run.attempt, order: attempt.order });
}

async function beginRound(briefing: Briefing, history: History, role: Role, model: Model): Promise<void> {
  const { round, from } = briefing.assignment;
  const isCutShort = history.round > 0 && history.submitted === undefined;
  if (!history.hasBegun) await history.record(openingOf(role, model.id, await openingText(briefing)));
  for (const { id } of history.pending) {
    await history.record({ type: "result", callId: id, text: "This call did not run.", isError: true });
  }
  const moved =
    isCutShort && "You were interrupted, and the files have changed since. Look at them again before you go on.";
  const text = history.round > 0 ? paragraphs(moved, await briefText(briefing)) : undefined;
  await history.record({ type: "round", round, files: from, text });
}
