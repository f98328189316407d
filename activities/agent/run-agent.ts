import type { Agent, Outcome } from "../../agents/agent.ts";
import type { History } from "../../agents/history.ts";
import { outsideRole } from "../../agents/outside/outsider.ts";
import { isInTheTeam, openingOf, type Role, reviewerOpeningOf, roleOf } from "../../agents/role.ts";
import type { Tool } from "../../agents/tools/tool.ts";
import { web } from "../../agents/tools/web.ts";
import { type Journal, Superseded } from "../../infra/bus/journal.ts";
import { knownSecrets } from "../../infra/secrets/known.ts";
import { Elsewhere } from "../../infra/temporal/activity.ts";
import { AgentWorkspace } from "../../infra/workspace/agent-workspace.ts";
import type { Assignment, Dossier } from "../../schemas/brief.ts";
import { RunFailure } from "../../schemas/failure.ts";
import { REPLAY_PREFIX } from "../../schemas/provider.ts";
import type { HandedIn } from "../../schemas/role-results.ts";
import { paragraphs } from "../../schemas/text.ts";
import { type Briefing, briefText, openingText } from "../briefing/briefing.ts";
import { screenshotsFor } from "../briefing/interface.ts";
import { scannerOf } from "../checks/examiner.ts";
import type { Step } from "../step.ts";
import { RunBudget } from "./budget.ts";
import { withFallbacks } from "./fallbacks.ts";
import { Grants } from "./grants.ts";
import { handIn } from "./hand-in.ts";
import { type Choice, Lineup } from "./lineup.ts";
import { ChannelMailbox } from "./mailbox.ts";
import { metered } from "./metered.ts";
import { readHistory } from "./read-history.ts";
import { isAhead, Tenure } from "./tenure.ts";
import { faultsOf } from "./vet.ts";

type Asked = Extract<Outcome, { type: "question" }>;

/** An attempt's hold on an agent's journal. */
interface Seat {
  tenure: Tenure;
  journal: Journal;
  history: History;
}

/** Runs an agent until it submits or asks. For an assignment that is finished, it only returns the result again. */
export async function runAgent(
  whole: Step,
  assignment: Assignment,
  dossier: Dossier,
  answer?: Agent["answer"],
): Promise<Asked | HandedIn> {
  const tenure = new Tenure(whole, assignment.agent);
  const step = whole.until(tenure.signal);
  try {
    const role = roleOf(assignment.role, await step.role(assignment.role), toolsFor(step, assignment));
    const seat = await takeSeat(step, assignment, tenure);
    const outcome = await metered(step, assignment, seat.history, async () =>
      isFinished(seat.history, assignment) ? undefined : work({ step, assignment, dossier }, role, seat, answer),
    );
    if (outcome?.type === "question") return { ...outcome, text: await scannerOf(step).mask(outcome.text) };
    return await handIn(step, assignment, role, seat.history.submitted);
  } catch (error) {
    const isMoving = error instanceof Superseded || (tenure.handOver.aborted && error === tenure.handOver.reason);
    throw isMoving ? new Elsewhere(new RunFailure("internal", "The agent was moved to another worker.")) : error;
  } finally {
    tenure.end();
  }
}

async function takeSeat(step: Step, assignment: Assignment, tenure: Tenure): Promise<Seat> {
  const found = await readHistory(step, assignment);
  const { claim } = found.history;
  const hasMoved = claim && !isFinished(found.history, assignment) && (await tenure.outwait(claim));
  return { tenure, ...(hasMoved ? await readHistory(step, assignment) : found) };
}

function isFinished({ round, submitted, pending }: History, assignment: Assignment): boolean {
  return round === assignment.round && submitted !== undefined && pending.length === 0;
}

function toolsFor({ config, worker }: Step, { brief }: Assignment): Tool[] {
  const isSearching =
    (brief.kind === "research" && brief.angle === "web") ||
    (brief.kind === "spec-writing" && brief.document === "research");
  return isSearching && config.webSearch ? [web(config.webSearch, worker.home.env)] : [];
}

async function work(briefing: Briefing, bare: Role, seat: Seat, answer: Agent["answer"]): Promise<Outcome> {
  const { step, assignment } = briefing;
  const { run, bus } = step;
  const { tenure, journal, history } = seat;
  const isNewRound = history.round < assignment.round;
  const files = isNewRound ? startOf(assignment, history) : history.files;
  const opening = openWorkspace(step, assignment, bare, files);
  const confirm = (): Promise<void> => journal.confirm().then(() => workspace.openSoon());
  const gate = { signal: AbortSignal.any([tenure.signal, tenure.handOver]), confirm };
  const joining =
    isInTheTeam(bare) && bus.channels.members.join(run.id, assignment.agent, { capabilities: bare.description });
  const [lineup, workspace] = await Promise.all([Lineup.open(step, bare, gate), opening, claim(step, seat), joining]);
  const model = await lineup.choose(history.hasBegun ? history.conversation.model : undefined);
  const budget = new RunBudget(step, assignment.agent, () => history.conversation.model);
  const grants = new Grants(step, assignment.role);
  const isReplay = model.id.startsWith(REPLAY_PREFIX);
  try {
    // A replay must do nothing outside its sandbox.
    const role = { ...bare, tools: [...bare.tools, ...(isReplay ? [] : await grants.tools(history))] };
    if (isNewRound) await beginRound(briefing, history, role, model);
    return await withFallbacks(step, lineup, model, {
      role,
      workspace,
      history,
      budget,
      answer,
      mailbox: new ChannelMailbox(step, assignment, role, isReplay),
      faultsOf: (result) => faultsOf(briefing, role, workspace, result),
      sender: { run: run.id, role: assignment.role, agent: assignment.agent },
      signal: tenure.signal,
      handOver: tenure.handOver,
      isRestarted: !isNewRound && history.turns > 0,
      announce: async (text) => step.announce(assignment.agent, await scannerOf(step).mask(text), budget.total),
      mask: (text) => knownSecrets.mask(text),
    });
  } finally {
    await Promise.all([workspace.close(), grants.close()]);
  }
}

/** Its commit has marks in the place of its secrets. To take those out, it gets its files back as it left them. */
function startOf({ brief, since, round, from }: Assignment, history: History): string {
  const isOwnSecret = brief.kind === "repair" && since < round && brief.failed.some(({ name }) => name === "secrets");
  return isOwnSecret && history.round === round - 1 ? history.latestFiles : from;
}

async function openWorkspace(
  step: Step,
  { brief, onto }: Assignment,
  { access }: Role,
  files: string,
): Promise<Agent["workspace"] & Pick<AgentWorkspace, "openSoon" | "close">> {
  const setup = brief.kind === "environment" ? step.setupFor(null) : step.setup;
  if (access !== "none")
    return new AgentWorkspace({ ...(await step.site()), onlyLooks: access === "read" }, setup, onto, files);
  const refuse = (): never => {
    throw new Error("A role without access has no workspace.");
  };
  return { dir: step.run.repository.dir, run: refuse, save: refuse, openSoon() {}, close: async () => {} };
}

/** Takes over the agent's journal. From here on, an earlier attempt that is still alive cannot write to it. */
async function claim({ run, attempt, worker }: Step, { tenure, journal, history }: Seat): Promise<void> {
  const theirs = history.claim ? [history.claim.attempt, ...history.claim.order] : [];
  if (isAhead(theirs, tenure.rank)) throw new Superseded("A later attempt has the journal.");
  await history.record({ type: "claim", attempt: run.attempt, order: attempt.order, worker: worker.id });
  tenure.guard(journal);
}

async function beginRound(briefing: Briefing, history: History, role: Role, model: Choice): Promise<void> {
  const { round } = briefing.assignment;
  const isCutShort = history.round > 0 && history.submitted === undefined;
  const cast = "reply" in model ? role : outsideRole(role);
  const open = "reply" in model && briefing.assignment.brief.kind === "review" ? reviewerOpeningOf : openingOf;
  if (!history.hasBegun) await history.record(open(cast, model.id, await openingText(briefing)));
  for (const { id } of history.pending) {
    await history.record({ type: "result", callId: id, text: "This call did not run.", isError: true });
  }
  const moved =
    isCutShort && "You were interrupted, and the files have changed since. Look at them again before you go on.";
  const text = history.round > 0 ? paragraphs(moved, await briefText(briefing)) : undefined;
  const [files, images] = [startOf(briefing.assignment, history), await screenshotsFor(briefing)];
  await history.record({ type: "round", round, files, text, images });
}
