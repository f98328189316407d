import { CHOICES, choicesFor, moveOf } from "../../schemas/analysis/moves.ts";
import { DEPTHS, type Perspective, perspectivesIn } from "../../schemas/analysis/perspectives.ts";
import type { Move } from "../../schemas/analysis/state.ts";
import { roundsDiscussed } from "../../schemas/analysis/wording.ts";
import { paragraphs } from "../../schemas/text.ts";
import type { Run, StageOutcome } from "../run.ts";
import { advance, analysisOf, assertAnyHeard, hearAnalysts, hearExplorers } from "./panel.ts";

const FOLLOW_UPS: Partial<Record<Move["kind"], string>> = {
  redirect: "What should the analysts turn to?",
  ask: "What is your question?",
};

/** The analysts test each other's observations. After the first round, a person says what each further one is for. */
export async function debate(run: Run): Promise<StageOutcome> {
  const most = DEPTHS[analysisOf(run).depth].rounds;
  if (most === 0) return { skipped: "A quick analysis has no discussion." };
  while (roundsDiscussed(analysisOf(run)) < most) {
    const move = analysisOf(run).move ?? (await nextMove(run));
    advance(run, { move });
    if (move.kind === "finish") break;
    await holdRound(run, move);
  }
  return undefined;
}

async function nextMove(run: Run): Promise<Move> {
  const { record, standing, isSettled } = await run.steps.recordAnalysis(
    run.context,
    analysisOf(run),
    run.state.gaps ?? [],
  );
  advance(run, { record });
  const held = roundsDiscussed(analysisOf(run));
  if (held === 0) return { kind: "challenge" };
  if (run.state.settings.yes) return { kind: isSettled ? "finish" : "deepen", by: "yes" };
  const options = choicesFor(isSettled);
  const text = paragraphs(
    `After round ${held} of at most ${DEPTHS.deep.rounds}:`,
    standing,
    options.map((choice, index) => `${index + 1}. ${choice}: ${CHOICES[choice]}`).join("\n"),
    `Recommended: 1. The evidence so far is in: waggle report ${run.state.id}`,
  );
  const move = moveOf(options, await run.person.ask({ kind: "choice", text, options }));
  const followUp = !move.words && FOLLOW_UPS[move.kind];
  if (!followUp) return move;
  return { ...move, words: (await run.person.ask({ kind: "clarification", text: followUp, options: [] })).text };
}

/** A new direction may call in perspectives that were not there. */
async function holdRound(run: Run, move: Move): Promise<void> {
  const { perspectives, rounds } = analysisOf(run);
  const seated = Object.keys(rounds.at(-1)?.views ?? {}) as Perspective[];
  const called = move.kind === "redirect" ? perspectivesIn(move.words ?? "") : [];
  const joining = called.filter((perspective) => !perspectives.includes(perspective));
  const explored = await hearExplorers(run, joining, move);
  const heard = await hearAnalysts(run, [...seated, ...joining], move, explored.refs);
  assertAnyHeard(heard);
  advance(
    run,
    {
      perspectives: [...perspectives, ...joining],
      rounds: [...rounds, { move, views: heard.refs, joined: joining }],
      move: undefined,
    },
    [...explored.gaps, ...heard.gaps],
  );
}
