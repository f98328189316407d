import { readTask } from "../../infra/bus/blobs.ts";
import { mapTexts } from "../../infra/secrets/secrets.ts";
import type { Checked, Conclusions, GoalProgress, Standpoint } from "../../schemas/analysis/conclusions.ts";
import { goalsIn } from "../../schemas/analysis/goals.ts";
import type { Synthesis } from "../../schemas/analysis/results.ts";
import type { Analysis } from "../../schemas/analysis/state.ts";
import { roundsDiscussed } from "../../schemas/analysis/wording.ts";
import { bullets, clip, oneLine, paragraphs } from "../../schemas/text.ts";
import { scannerOf } from "../checks/examiner.ts";
import type { Step } from "../step.ts";
import type { Citations } from "./citations.ts";
import { citationsOf, standpointsAfter } from "./standpoints.ts";
import { trailOf } from "./trail.ts";

const LINE_CHARS = 200;
const SHOWN_CHARS = 1200;

interface Recorded extends Pick<Analysis, "record" | "outcome"> {
  /** Where the discussion stands, for a person to steer by. */
  standing: string;
  isSettled: boolean;
}

/** Stores the analysis as far as it has come, with every citation looked up. `ref` names the synthesis. */
export async function recordAnalysis(
  step: Step,
  analysis: Analysis,
  missing: string[],
  ref?: string,
): Promise<Recorded> {
  const { id, base } = step.run;
  const { depth, perspectives, rounds, hasGoals } = analysis;
  const citations = await citationsOf(step);
  const views = await standpointsAfter(step, rounds, citations);
  const synthesis = ref ? await citations.marked(await step.result(ref, "synthesis")) : undefined;
  const goals = synthesis && hasGoals ? goalsIn((await step.charter()).project) : undefined;
  const whole: Conclusions = {
    ...{ format: 1, run: id, topic: await readTask(step.bus.blobs, id), commit: base, depth, perspectives },
    rounds: roundsDiscussed(analysis),
    ...(await weighed(synthesis, views, citations)),
    goals: goals && (await Promise.all(goals.map((goal, index) => progressOf(goal, index + 1, synthesis, citations)))),
    missing,
    views,
    trail: [...trailOf(analysis, views), ...(synthesis?.setAside ?? []).map((text) => `Set aside: ${text}`)],
    citations: citations.counts,
  };
  const conclusions = withShortLines(await mapTexts(whole, scannerOf(step).mask));
  return {
    record: await step.bus.blobs.putJson(id, conclusions),
    outcome: outcomeOf(conclusions),
    standing: paragraphs(...views.map((view) => standingOf(view, conclusions.rounds)), bullets("Missing:", missing)),
    isSettled: !views.some(({ unsettled }) => unsettled),
  };
}

type Weighed = Pick<Conclusions, "summary" | "conclusions" | "recommendations" | "conflicts" | "openQuestions">;

/** A conclusion whose every citation is false has low confidence, and only a perspective that was heard supports one. */
async function weighed(synthesis: Synthesis | undefined, views: Standpoint[], citations: Citations): Promise<Weighed> {
  const {
    summary = null,
    conclusions = [],
    recommendations = [],
    conflicts = [],
    openQuestions = [],
  } = synthesis ?? {};
  const checked = conclusions.map(async (conclusion) => {
    const evidence = await citations.all(conclusion.evidence);
    const confidence = evidence.length > 0 && !isShown(evidence) ? "low" : conclusion.confidence;
    const perspectives = views
      .map(({ perspective }) => perspective)
      .filter((each) => conclusion.perspectives.includes(each));
    return { ...conclusion, confidence, perspectives, evidence };
  });
  const ranked = recommendations.map((recommendation, index) => ({
    rank: index + 1,
    ...recommendation,
    conclusions: recommendation.conclusions.filter((number) => number <= conclusions.length),
  }));
  return { summary, conclusions: await Promise.all(checked), recommendations: ranked, conflicts, openQuestions };
}

/** No goal is met on a model's word alone. */
async function progressOf(
  goal: string,
  number: number,
  synthesis: Synthesis | undefined,
  citations: Citations,
): Promise<GoalProgress> {
  const entry = synthesis?.goals?.find((each) => each.goal === number);
  if (!entry) return { goal, status: "not assessed", assessment: "", evidence: [] };
  const evidence = await citations.all(entry.evidence);
  if (entry.status !== "met" || isShown(evidence)) return { ...entry, goal, evidence };
  return {
    goal,
    status: "unclear",
    assessment: `Said to be met, with no line to show it. ${entry.assessment}`,
    evidence,
  };
}

function isShown(evidence: Checked[]): boolean {
  return evidence.some(({ verified }) => verified);
}

/** Lines are cut only once they are masked, as half a secret would not be found. */
function withShortLines(conclusions: Conclusions): Conclusions {
  const shorten = (_: string, value: Checked | null): unknown =>
    value?.verified === true ? { ...value, text: oneLine(value.text, LINE_CHARS) } : value;
  return JSON.parse(JSON.stringify(conclusions, shorten));
}

function outcomeOf({ summary, conclusions, recommendations, citations }: Conclusions): Analysis["outcome"] {
  if (summary === null) return undefined;
  return {
    summary,
    conclusions: conclusions.map(({ title, confidence }) => ({ title, confidence })),
    recommendations: recommendations.map(({ rank, title }) => ({ rank, title })),
    citations,
  };
}

function standingOf({ perspective, summary, observations, replies, unsettled }: Standpoint, round: number): string {
  const reply = replies.find((each) => each.round === round);
  return [
    `${perspective}: ${clip(summary, SHOWN_CHARS)}`,
    ...observations.map(
      ({ title, confidence, status }) => `- ${oneLine(title, LINE_CHARS)} (${confidence}, ${status})`,
    ),
    ...(reply ? [`Its answer: ${reply.text}`] : []),
    ...(unsettled ? [`Unsettled: ${clip(unsettled, SHOWN_CHARS)}`] : []),
  ].join("\n");
}
