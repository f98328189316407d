import { meanOf } from "../figures.ts";
import { oneLine } from "../text.ts";
import type { View } from "./documents.ts";
import type { Opinion } from "./results/opinion.ts";

const LEAST_MEAN = 3;
const LOW_RATING = 2;
const WIDE_SPREAD = 3;
const PROBLEM_CHARS = 240;

interface Rated {
  view: View;
  rating: number;
}

/** What stands in the way of consensus. There is consensus if nothing does. */
export function obstaclesTo(opinions: (Rated & Pick<Opinion, "concerns">)[]): string[] {
  const mean = meanOf(opinions.map(({ rating }) => rating));
  const raised = (type: Opinion["concerns"][number]["type"], label: string): string[] =>
    opinions.flatMap(({ view, concerns }) =>
      concerns.flatMap((each) =>
        each.type === type ? `${label} (${view}): ${oneLine(each.problem, PROBLEM_CHARS)}` : [],
      ),
    );
  return [
    ...(mean >= LEAST_MEAN ? [] : [`The mean rating is ${mean.toFixed(1)}, under ${LEAST_MEAN}.`]),
    ...raised("missing-requirement", "Missing requirement"),
    ...raised("high-risk", "High risk"),
  ];
}

/** What a mean would hide. It is reported, and blocks nothing. */
export function dissentIn(voices: Rated[]): string[] {
  const ratings = voices.map(({ rating }) => rating);
  const [least, most] = [Math.min(...ratings), Math.max(...ratings)];
  return [
    ...voices.flatMap(({ view, rating }) =>
      rating <= LOW_RATING ? `The ${view} critic rates it ${rating} of 5.` : [],
    ),
    ...(most - least >= WIDE_SPREAD ? [`The critics disagree: their ratings run from ${least} to ${most}.`] : []),
  ];
}
