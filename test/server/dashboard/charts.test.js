import { expect, test } from "vitest";
import { layered } from "../../../server/dashboard/charts/layers.ts";
import { timeScale } from "../../../server/dashboard/charts/time-scale.ts";

const placesOf = (graph) =>
  layered(Object.entries(graph).map(([id, dependsOn]) => ({ id, dependsOn }))).map(
    ({ id, column, row }) => `${id} ${column} ${row}`,
  );

test("a node is right of what it depends on, and a cycle is drawn all the same", () => {
  expect(placesOf({ d: ["c", "a"], c: ["a", "b"], a: [], b: ["absent"] })).toEqual([
    "a 0 0",
    "b 0 1",
    "c 1 0.5",
    "d 2 0.25",
  ]);
  expect(placesOf({ a: ["b"], b: ["a"] })).toEqual(["a 0 0", "b 0 1"]);
});

test("a night's wait leaves the work most of the timeline, and the axis still tells the real time", () => {
  const [minute, night] = [60_000, 36_000_000];
  const work = [
    { from: 0, to: minute },
    { from: night, to: night + minute },
  ];
  const scale = timeScale({ from: 0, to: night + minute }, work);
  expect(scale.isShortened).toBe(true);
  expect(scale.placeOf(minute)).toBeGreaterThan(0.45);
  for (const time of [0, minute / 2, night / 2, night + minute])
    expect(scale.timeAt(scale.placeOf(time))).toBeCloseTo(time, 0);
  expect(timeScale({ from: 5, to: 5 }, []).placeOf(5)).toBe(0);
});
