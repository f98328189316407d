import { expect, test } from "vitest";
import { compare } from "../../../schemas/eval/comparison.ts";
import { reportOf } from "../../../schemas/eval/report.ts";
import { averageOf, chanceOf, rateOf } from "../../../schemas/eval/statistics.ts";
import { NO_USAGE } from "../../../schemas/usage.ts";

const VERDICTS = { "+": "solved", "-": "unsolved", "!": "unsolved", "?": "unjudged" };

/** One letter for each task. "!" is unsolved, though verified. */
function trials(letters, calls = 10, inputTokens = calls) {
  return [...letters].map((letter, task) => ({
    ...{ task: String(task), pipeline: "fast", model: "m", repeat: 1, verdict: VERDICTS[letter] },
    ...{ usage: { ...NO_USAGE, calls, inputTokens }, finished: { isClaimed: letter !== "-", workingMs: 1 } },
  }));
}

test("the intervals and the sign test give the textbook's values", () => {
  const near = (value) => expect.closeTo(value, 3);
  expect(rateOf([1, 1, 1, 1, 1, 1, 1, 1, 0, 0])).toEqual({ value: 0.8, low: near(0.4902), high: near(0.9433) });
  expect(averageOf([4, 5, 6])).toEqual({ value: 5, low: near(2.516), high: near(7.484) });
  expect([averageOf([4]), averageOf([]), rateOf([])]).toEqual([{ value: 4, low: null, high: null }, null, null]);
  expect([chanceOf(6, 0), chanceOf(9, 1), chanceOf(0, 0), chanceOf(1000, 1000)]).toEqual(
    [1 / 64, 11 / 1024, 1, 0.5089].map(near),
  );
});

test("runs with no verdict are in no rate, and repeats do not narrow one", () => {
  const [once] = reportOf(trials("+!??")).arms;
  expect(once).toMatchObject({ unjudged: 2, solvedRate: { value: 0.5 }, falselyVerifiedRate: { value: 0.5 } });
  expect(reportOf([...trials("+!"), ...trials("+!")]).arms[0].solvedRate).toEqual(once.solvedRate);
});

test.each([
  ["six more solved", trials("------+"), trials("+++++++"), true],
  ["five more solved", trials("-----++"), trials("+++++++"), false],
  ["seven more and one less", trials("-------+"), trials("+++++++-"), false],
  ["more solved, and more falsely verified", trials("-------"), trials("++++++!"), false],
  ["a run with no verdict", trials("------+"), trials("++++++?"), false],
  ["a fifth fewer calls", trials("+++++-"), trials("+++++-", 8), true],
  ["a twentieth fewer calls", trials("+++++-", 20), trials("+++++-", 19), false],
  ["fewer calls and more tokens", trials("+++++-"), trials("+++++-", 8, 11), false],
  ["fewer calls and a lost task", trials("+++++-"), trials("++++-+", 5), false],
  ["giving up sooner", trials("------"), trials("------", 1), false],
])("whether %s is better", (_, before, after, isBetter) => {
  expect(compare(before, after).isBetter).toBe(isBetter);
});
