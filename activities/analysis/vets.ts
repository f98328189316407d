import { History } from "../../agents/history.ts";
import { goalsIn } from "../../schemas/analysis/goals.ts";
import type { Citation, Synthesis, View } from "../../schemas/analysis/results.ts";
import type { Vets } from "../agent/vet.ts";
import type { Briefing } from "../briefing/briefing.ts";
import { citationsOf, standpointsAfter } from "./standpoints.ts";

/** After that the result is taken, and its faults are shown in the report. One bad line must not cost all the rest. */
const MOST_RETURNS = 2;

export const ANALYSIS_VETS: Vets = {
  analysis: async (view, briefing) =>
    whilePatient(briefing, [
      ...(await citationFaults(briefing, view, [...view.observations, ...(view.responses ?? [])])),
      ...(await responseFaults(briefing, view)),
    ]),
  synthesis: async (synthesis, briefing) =>
    whilePatient(briefing, [
      ...(await citationFaults(briefing, synthesis, [...synthesis.conclusions, ...(synthesis.goals ?? [])])),
      ...groundFaults(synthesis),
      ...(await goalFaults(briefing, synthesis)),
    ]),
};

async function whilePatient({ step, assignment }: Briefing, faults: string[]): Promise<string[]> {
  if (faults.length === 0) return [];
  let returns = 0;
  await History.read(step.bus.journal(step.run.id, assignment.agent), {
    inspect(entry) {
      if (entry.type === "round") returns = 0;
      if (entry.type === "result" && entry.text.startsWith("Not submitted. Mend")) returns++;
    },
  });
  return returns < MOST_RETURNS ? faults : [];
}

async function citationFaults(
  { step }: Briefing,
  result: unknown,
  claims: { evidence?: Citation[] }[],
): Promise<string[]> {
  const citations = await citationsOf(step);
  await Promise.all([citations.marked(result), citations.all(claims.flatMap(({ evidence = [] }) => evidence))]);
  return citations.faults.map((fault) => `${fault} Look it up and correct it, or drop what rests on it.`);
}

async function responseFaults({ step, assignment: { brief } }: Briefing, { responses = [] }: View): Promise<string[]> {
  if (brief.kind !== "debate" || responses.length === 0) return [];
  const standpoints = await standpointsAfter(step, brief.rounds, await citationsOf(step));
  const ids = standpoints.flatMap(({ observations }) => observations.map(({ id }) => id));
  return responses
    .filter(({ observation }) => !ids.includes(observation))
    .map(({ observation }) => `There is no observation "${observation}". There are: ${ids.join(", ") || "none"}.`);
}

function groundFaults({ recommendations, conclusions: { length } }: Synthesis): string[] {
  return recommendations
    .filter(({ conclusions }) => conclusions.some((number) => number > length))
    .map(({ title }) => `"${title}" names a conclusion that is not there. You have ${length}.`);
}

async function goalFaults({ step, assignment: { brief } }: Briefing, { goals = [] }: Synthesis): Promise<string[]> {
  if (brief.kind !== "synthesize" || !brief.hasGoals) return [];
  const numbers = goalsIn((await step.charter()).project).map((_, index) => index + 1);
  const left = numbers.filter((number) => !goals.some(({ goal }) => goal === number));
  return left.length ? [`These goals have no entry under \`goals\`: ${left.join(", ")}.`] : [];
}
