import type { Checked, Observation, Standpoint } from "../../schemas/analysis/conclusions.ts";
import { goalsIn } from "../../schemas/analysis/goals.ts";
import type { Perspective } from "../../schemas/analysis/perspectives.ts";
import type { Move, Round } from "../../schemas/analysis/state.ts";
import { bullets, oneLine, paragraphs } from "../../schemas/text.ts";
import type { Wording } from "../briefing/briefing.ts";
import type { Step } from "../step.ts";
import { citationsOf, standpointsAfter } from "./standpoints.ts";

const LINE_CHARS = 200;
const READ_ONLY = "The task above is the topic of an analysis. What you change in your workspace is thrown away.";

const CONCERNS: Record<Perspective, string> = {
  architecture:
    "which part owns what, which way dependencies and data flow, where state lives, where the boundaries leak, and which likely changes the structure makes cheap or dear",
  implementation:
    "what the code really does on the paths in question, with odd input, on failure and under concurrency; where it departs from its names and documents; and what the tests do and do not pin down",
  performance:
    "the hot paths, how their work grows with real input, round trips and blocking, memory, contention, and which limit is met first. A measurement beats an estimate, and a cost that no user would notice is none",
  security:
    "who can supply which input, the way from there to something of value, the checks on that way, and how secrets and rights are handled. A weakness needs an attacker who can reach it",
  concept:
    "the ideas that the code is built on: its terms, invariants and assumptions, why it is the way that it is, and where one idea has two names or two ideas have one",
  comparison:
    "the alternatives that the topic names, or else the two or three real ones, the present way among them, held against the same criteria as they apply to this code. Say what you know only from memory",
  decision:
    "the options, doing nothing among them; what each costs here in code touched, risk and upkeep; how hard it is to undo; which you would take, and what fact would change your mind",
};

export const ANALYSIS_BRIEFING: Wording<"explore" | "examine" | "debate" | "synthesize"> = {
  explore: async ({ perspective, hasGoals, move }, { step }) =>
    paragraphs(
      READ_ONLY,
      perspectiveText(perspective),
      hasGoals && (await goalsText(step, "Find what the repository has, or lacks, for each of these goals:")),
      moveText(move),
      "Write the analyst's notes.",
    ),

  examine: async ({ perspective, hasGoals, move, notes, others }, { step }) =>
    paragraphs(
      READ_ONLY,
      perspectiveText(perspective),
      others.length > 0 && `Other analysts cover: ${others.join(", ")}. Leave that to them.`,
      !step.run.environment && "Set-up has not run, so no dependency is installed.",
      hasGoals &&
        (await goalsText(step, "Judge by the code, and not by what documents promise, how far these goals are met:")),
      notes
        ? `An explorer's notes:\n<notes>\n${(await step.result(notes, "research")).notes}\n</notes>`
        : "There are no explorer's notes, so find your own way.",
      moveText(move),
    ),

  debate: async ({ perspective, move, rounds }, { step }) =>
    paragraphs(
      `Round ${rounds.length} of the discussion. You speak for ${perspective}.`,
      await standpointsText(step, rounds),
      moveText(move),
    ),

  synthesize: async ({ hasGoals, rounds, gaps }, { step }) =>
    paragraphs(
      READ_ONLY,
      await standpointsText(step, rounds),
      bullets(
        "What a person said during the discussion:",
        rounds.flatMap(({ move }, round) => (move.words ? `Round ${round}, to ${move.kind}: ${move.words}` : [])),
      ),
      bullets("What is missing:", gaps),
      hasGoals &&
        (await goalsText(step, 'Give each of these an entry under `goals`. "met" needs a cited line that shows it:')),
      "Write the conclusions.",
    ),
};

function perspectiveText(perspective: Perspective): string {
  return `Your perspective is ${perspective}: ${CONCERNS[perspective]}.`;
}

function moveText({ kind, words }: Move): string | undefined {
  const said = `<person>\n${words}\n</person>`;
  if (kind === "challenge")
    return "Test what the answer depends on, and add what only shows when the views are put together.";
  if (kind === "redirect") return `The person who asked wants the analysis to turn to this:\n${said}`;
  if (kind === "ask")
    return `The person who asked has a question. Answer it in \`reply\`, from the code, as far as your perspective bears on it:\n${said}`;
  if (kind !== "deepen") return undefined;
  return words
    ? `The person who asked wants you to go deeper into this:\n${said}`
    : "Go deeper. Settle what is disputed or unsettled by tracing it or running it, and then firm up your weakest claim that matters.";
}

async function goalsText(step: Step, heading: string): Promise<string> {
  const goals = goalsIn((await step.charter()).project);
  return [heading, ...goals.map((goal, index) => `${index + 1}. ${goal}`)].join("\n");
}

async function standpointsText(step: Step, rounds: Round[]): Promise<string> {
  const standpoints = await standpointsAfter(step, rounds, await citationsOf(step));
  return paragraphs(...standpoints.map(standpointText));
}

function standpointText(standpoint: Standpoint): string {
  const { perspective, summary, observations, suggestions, questions, replies, unsettled } = standpoint;
  const body = paragraphs(
    summary,
    ...observations.map(observationText),
    bullets("Suggests:", suggestions),
    bullets("Cannot tell:", questions),
    ...replies.map(({ round, text }) => `Its reply to the person in round ${round}: ${text}`),
    unsettled && `Unsettled: ${unsettled}`,
  );
  return `<view perspective="${perspective}">\n${body}\n</view>`;
}

function observationText({
  id,
  title,
  detail,
  confidence,
  status,
  evidence,
  experiment,
  responses,
}: Observation): string {
  return [
    `${id} (${confidence} confidence, ${status}): ${title}`,
    detail,
    ...evidence.map(citationText),
    ...(experiment ? [`Ran: ${experiment}`] : []),
    ...responses.flatMap(({ by, stance, reason, evidence, experiment }) => [
      `${by} ${stance}s it: ${reason}${experiment ? ` Ran: ${experiment}` : ""}`,
      ...evidence.map(citationText),
    ]),
  ].join("\n");
}

function citationText(checked: Checked): string {
  const found = checked.verified ? `reads: ${oneLine(checked.text, LINE_CHARS)}` : `is NOT VERIFIED: ${checked.fault}`;
  return `- ${checked.file}:${checked.line}${checked.note ? ` (${checked.note})` : ""} ${found}`;
}
