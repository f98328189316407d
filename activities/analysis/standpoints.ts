import { mapTexts } from "../../infra/secrets/secrets.ts";
import type { Observation, Standpoint } from "../../schemas/analysis/conclusions.ts";
import type { Perspective } from "../../schemas/analysis/perspectives.ts";
import type { View } from "../../schemas/analysis/results.ts";
import type { Round } from "../../schemas/analysis/state.ts";
import { scannerOf } from "../checks/examiner.ts";
import type { Step } from "../step.ts";
import { Citations } from "./citations.ts";

export async function citationsOf(step: Step): Promise<Citations> {
  const { base, repository } = step.run;
  return new Citations(await (await step.repository()).tree(base), repository.dir);
}

/** Where each analyst stands after these rounds. A cited line may hold a secret, so all is masked. */
export async function standpointsAfter(step: Step, rounds: Round[], citations: Citations): Promise<Standpoint[]> {
  const standpoints: Standpoint[] = [];
  for (const [round, { views }] of rounds.entries()) {
    for (const earlier of standpoints) earlier.unsettled = undefined;
    for (const [perspective, ref] of Object.entries(views) as [Perspective, string][]) {
      const view = await citations.marked(await step.result(ref, "analysis"));
      await takeIn(standpoints, { perspective, round, view }, citations);
    }
  }
  return mapTexts(standpoints, scannerOf(step).mask);
}

interface Turn {
  perspective: Perspective;
  round: number;
  view: View;
}

/** An analyst hands in only what is new, so an observation keeps its id for the whole discussion. */
export async function takeIn(standpoints: Standpoint[], turn: Turn, citations: Citations): Promise<void> {
  const { perspective, round, view } = turn;
  const own = standpointOf(standpoints, perspective);
  for (const { observation: id, stance, reason, evidence, experiment } of view.responses ?? []) {
    const observation = standpoints.flatMap(({ observations }) => observations).find((each) => each.id === id);
    if (!observation) continue;
    const meant = stance === "withdraw" && !own.observations.includes(observation) ? "dispute" : stance;
    observation.responses.push({
      round,
      by: perspective,
      stance: meant,
      reason,
      experiment,
      evidence: await citations.all(evidence),
    });
    observation.status = statusOf(observation);
  }
  for (const claim of view.observations) {
    const checked = { ...claim, evidence: await citations.all(claim.evidence) };
    const earlier = own.observations.find(({ title, status }) => title === claim.title && status !== "withdrawn");
    const id = `${perspective}-${own.observations.length + 1}`;
    if (earlier) Object.assign(earlier, checked);
    else own.observations.push({ id, ...checked, status: "unchecked", responses: [] });
  }
  own.summary = view.summary;
  own.suggestions = [...new Set([...own.suggestions, ...(view.suggestions ?? [])])];
  own.questions = [...new Set([...own.questions, ...(view.questions ?? [])])];
  own.unsettled = view.unsettled?.trim() || undefined;
  if (view.reply?.trim()) own.replies.push({ round, text: view.reply });
}

function standpointOf(standpoints: Standpoint[], perspective: Perspective): Standpoint {
  const known = standpoints.find((each) => each.perspective === perspective);
  const fresh = { perspective, summary: "", observations: [], suggestions: [], questions: [], replies: [] };
  if (!known) standpoints.push(fresh);
  return known ?? fresh;
}

/** Each analyst's last word counts, an author cannot confirm its own, and nobody can by agreeing alone. */
function statusOf({ id, responses }: Observation): Observation["status"] {
  const last = [...new Map(responses.map((response) => [response.by, response])).values()];
  if (last.some(({ stance }) => stance === "withdraw")) return "withdrawn";
  if (last.some(({ stance }) => stance === "dispute")) return "disputed";
  return last.some(
    ({ by, evidence, experiment }) =>
      !id.startsWith(by) && (experiment?.trim() || evidence.some(({ verified }) => verified)),
  )
    ? "confirmed"
    : "unchecked";
}
