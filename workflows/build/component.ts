import { patched } from "@temporalio/workflow";
import { hasFailed } from "../../schemas/check-rules.ts";
import { FRONTEND, isInterface } from "../../schemas/interface-rules.ts";
import { IMPLEMENTER } from "../../schemas/names.ts";
import type { Part } from "../../schemas/part.ts";
import { again, type Job } from "../assignments.ts";
import { amend, openIn, TOPICS } from "../review/ledger.ts";
import { reviewersOf, reviewUntilSettled } from "../review/rounds.ts";
import type { Run } from "../run.ts";
import { callForPlan } from "./call-for-plan.ts";
import { agentFor, partLine, partOf, updatePart } from "./lines.ts";
import { authorOf, checkAside, repairUntilPassing } from "./repairs.ts";
import { compete } from "./rivals.ts";
import { NO_CHANGE, noChange, type Writing, write } from "./write.ts";

/** A component's own checks and review have three rounds each, with a repair or a fix between them. */
const MOST_RETURNS = 2;

/** Takes one component from its start to done, unless its implementer is granted a plan. */
export async function buildComponent(run: Run, id: string): Promise<void> {
  const { progress, start } = partOf(run, id);
  if (progress === "pending") {
    const { result } = await writeComponent(run, partOf(run, id));
    const why = result.needsPlan?.trim();
    if (why && !run.state.plan) {
      if (await callForPlan(run, why)) return;
      const line = partLine(run, id);
      await write(run, line, {
        ...authorOf(run, line),
        brief: again("There will be no plan. Do the whole task yourself."),
      });
    }
    if (partOf(run, id).head === start && !run.state.build?.mayBeEmpty)
      throw noChange(run, id ? "Its implementer" : undefined);
    updatePart(run, id, { progress: "written", skippedSteps: result.skippedSteps });
  }
  if (run.pipeline.thorough && id && partOf(run, id).head !== start) await examine(run, id);
  // A person may have fixed these by hand, and left the implementer nothing to do.
  amend(run, openIn(run, topicOf(run, id)), { topic: TOPICS.change });
  updatePart(run, id, { progress: "done" });
}

async function writeComponent(run: Run, part: Part): Promise<Writing<"work">> {
  const count = Math.max(run.state.settings.compete, part.contested ? 2 : 1);
  if (count === 1) {
    const job = jobFor(run, part);
    updatePart(run, part.id, { agent: job.agent });
    return write(run, partLine(run, part.id), job);
  }
  const rivals = Array.from({ length: count }, (_, index) => jobFor(run, part, `rival${index + 1}-`));
  const winner = await compete(run, part, rivals);
  updatePart(run, part.id, { agent: winner.agent, head: winner.head, work: winner.work });
  return winner;
}

function topicOf(run: Run, id: string): string {
  return agentFor(run, "component", id);
}

/** An implementer that has begun on a component keeps it. */
function roleFor(run: Run, { id, specialist, files }: Part, prefix: string): string {
  if (specialist) return specialist;
  const hasBegun = agentFor(run, prefix + IMPLEMENTER, id) in run.state.agents;
  return !hasBegun && isInterface(files) && patched("frontend-by-files") ? FRONTEND : IMPLEMENTER;
}

function jobFor(run: Run, part: Part, prefix = ""): Job {
  const { id, start } = part;
  const role = roleFor(run, part, prefix);
  const agent = agentFor(run, prefix + role, id);
  const last = run.state.agents[agent];
  const wasEmpty = last?.finished && last.commit === start && !run.state.build?.mayBeEmpty;
  const onBase = run.state.baseline?.checks.filter(hasFailed) ?? [];
  return {
    role,
    agent,
    part: id || undefined,
    key: start,
    brief: wasEmpty ? again(NO_CHANGE) : { kind: "task", onBase },
  };
}

async function examine(run: Run, id: string): Promise<void> {
  const line = partLine(run, id);
  const { limits, skip } = run.state.settings;
  const check = (): Promise<void> =>
    repairUntilPassing(run, line, Math.min(MOST_RETURNS, limits.repairs), () =>
      checkAside(run, line.current().head, id, true),
    );
  if (run.statusOf("review") !== "pending" || skip.includes("reviewer")) return check();
  await reviewUntilSettled(run, {
    name: topicOf(run, id),
    line,
    check,
    read: reviewersOf(run, () => ["reviewer"]),
    mostMendings: Math.min(MOST_RETURNS, limits.reviewRounds),
  });
}
