import { hasFailed } from "../../schemas/check-rules.ts";
import { IMPLEMENTER } from "../../schemas/names.ts";
import type { Part } from "../../schemas/part.ts";
import { again, type Job } from "../assignments.ts";
import { reviewersOf, reviewUntilSettled } from "../review/rounds.ts";
import type { Run } from "../run.ts";
import { callForPlan } from "./call-for-plan.ts";
import { agentFor, partLine, partOf, updatePart } from "./lines.ts";
import { checkAside, repairUntilPassing } from "./repairs.ts";
import { compete } from "./rivals.ts";
import { NO_CHANGE, noChange, type Writing, write } from "./write.ts";

/** A component's own checks and review have three rounds each, with a repair or a fix between them. */
const MOST_RETURNS = 2;

/** Takes one component from its start to done. */
export async function buildComponent(run: Run, id: string): Promise<void> {
  const part = partOf(run, id);
  if (part.progress === "pending") {
    const count = Math.max(run.state.settings.compete, part.contested ? 2 : 1);
    const rivals = Array.from({ length: count }, (_, index) => jobFor(run, part, `rival${index + 1}-`));
    const { agent, head, work, result } = await (count > 1 ? compete(run, part, rivals) : writeAlone(run, part));
    updatePart(run, id, { agent, head, work, skippedSteps: result.skippedSteps });
    if (run.statusOf("implement") !== "running") return;
    if (head === part.start && !run.state.build?.mayBeEmpty) throw noChange(run, id ? "Its implementer" : undefined);
    updatePart(run, id, { progress: "written" });
  }
  if (run.pipeline.thorough && id && partOf(run, id).head !== part.start) await examine(run, id);
  updatePart(run, id, { progress: "done" });
}

async function writeAlone(run: Run, part: Part): Promise<Writing<"work">> {
  const [line, job] = [partLine(run, part.id), jobFor(run, part)];
  updatePart(run, part.id, { agent: job.agent });
  const written = await write(run, line, job);
  const why = written.result.needsPlan?.trim();
  if (!why || run.state.plan || (await callForPlan(run, why))) return written;
  return write(run, line, { ...job, brief: again("There will be no plan. Do the whole task yourself.") });
}

function jobFor(run: Run, { id, specialist, start }: Part, prefix = ""): Job {
  const role = specialist || IMPLEMENTER;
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
  if (skip.includes("review") || skip.includes("reviewer")) return check();
  await reviewUntilSettled(run, {
    name: agentFor(run, "component", id),
    line,
    check,
    read: reviewersOf(run, () => ["reviewer"]),
    mostMendings: Math.min(MOST_RETURNS, limits.reviewRounds),
  });
}
