import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { BURST, STEADY_MS, Throttle } from "../../../client/webhooks/throttle.ts";

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

test("an hour's flood gives a burst and then a steady pace, and its last request is still served", async () => {
  const [throttle, starts, others] = [new Throttle(), [], []];
  for (let second = 0; second < 3600; second++) {
    for (let each = 0; each < 5; each++) throttle.ask("busy", async () => starts.push(performance.now()));
    await vi.advanceTimersByTimeAsync(1000);
  }
  const lastAsked = performance.now();
  throttle.ask("busy", async () => starts.push(performance.now()));
  throttle.ask("other", async () => others.push(performance.now()));
  await vi.advanceTimersByTimeAsync(STEADY_MS);
  expect(others).toEqual([lastAsked]);
  expect(starts.at(-1)).toBeGreaterThanOrEqual(lastAsked);
  expect(starts[BURST - 1] - starts[0]).toBe((BURST - 1) * 1000);
  expect(starts.length).toBeLessThanOrEqual(BURST + 1 + 3_600_000 / STEADY_MS);

  await vi.advanceTimersByTimeAsync(BURST * STEADY_MS);
  const rested = performance.now();
  throttle.ask("busy", async () => starts.push(performance.now()));
  await vi.advanceTimersByTimeAsync(0);
  expect(starts.at(-1)).toBe(rested);
});

test("a request during a job gets a job of its own, also if that one fails", async () => {
  const [throttle, second] = [new Throttle(), vi.fn(async () => {})];
  throttle.ask("key", async () => {
    throttle.ask("key", second);
    throw new Error("It fails.");
  });
  await vi.advanceTimersByTimeAsync(STEADY_MS);
  expect(second).toHaveBeenCalledOnce();
});
