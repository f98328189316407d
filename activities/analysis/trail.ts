import type { Standpoint } from "../../schemas/analysis/conclusions.ts";
import { DEPTHS } from "../../schemas/analysis/perspectives.ts";
import type { Analysis, Move } from "../../schemas/analysis/state.ts";

/** What was decided on the way, and by whom, in order. */
export function trailOf(analysis: Analysis, standpoints: Standpoint[]): string[] {
  const { depth, isFocused, perspectives, rounds, move } = analysis;
  const first = perspectives.filter((perspective) => !rounds.some(({ joined }) => joined?.includes(perspective)));
  const isCapped = depth === "deep" && rounds.length > DEPTHS.deep.rounds;
  return [
    `The perspectives were ${isFocused ? "named with --focus" : "chosen from the topic"}: ${first.join(", ")}.`,
    ...rounds.flatMap(({ move, joined = [] }, round) => {
      const lines = [
        moveText(move),
        ...joined.map((perspective) => `The ${perspective} perspective joined.`),
        ...standpoints.flatMap((standpoint) => turnsOf(standpoint, round)),
      ];
      return round === 0 ? [] : lines.map((line) => `Round ${round}: ${line}`);
    }),
    ...(move?.kind === "finish" ? [moveText(move)] : []),
    ...(isCapped ? [`The discussion ended at its limit of ${DEPTHS.deep.rounds} rounds.`] : []),
  ];
}

function moveText({ kind, words, by }: Move): string {
  if (kind === "finish")
    return by === "yes" ? "Nothing was unsettled, so the discussion ended." : "A person ended the discussion.";
  if (kind === "ask") return `A person asked: ${words}`;
  if (kind === "redirect") return `A person redirected the analysis: ${words}`;
  if (kind !== "deepen") return "The analysts were asked to test the observations.";
  if (by === "yes") return "Points were unsettled, so the analysts went deeper.";
  return `A person had the analysts go deeper${words ? `: ${words}` : "."}`;
}

function turnsOf({ perspective, observations, replies }: Standpoint, round: number): string[] {
  const objections = observations.flatMap(({ title, responses }) =>
    responses
      .filter((response) => response.round === round && response.stance !== "confirm")
      .map(
        ({ by, stance, reason }) =>
          `The ${by} analyst ${stance === "dispute" ? "disputed" : "withdrew"} "${title}": ${reason}`,
      ),
  );
  const answers = replies.filter((reply) => reply.round === round);
  return [...answers.map(({ text }) => `The ${perspective} analyst answered: ${text}`), ...objections];
}
