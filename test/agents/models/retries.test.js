import { expect, test } from "vitest";
import { withRetries } from "../../../agents/models/retries.ts";
import { Setback } from "../../../agents/models/setback.ts";
import { errorOf, modelFailure, requestWith } from "./fixtures.js";

const ENDPOINT = { provider: "local", name: "small", baseUrl: "http://me:secret@127.0.0.1:8000/v1" };

/** Meets these setbacks in turn for as long as it is tried, and notes the waits without making them. */
async function exhaust(setbacks, request = requestWith()) {
  const waits = [];
  const attempt = () => Promise.reject(setbacks[waits.length % setbacks.length]);
  const error = await errorOf(withRetries(attempt, ENDPOINT, request, async (ms) => void waits.push(ms)));
  return { error, waits, totalMs: waits.reduce((sum, ms) => sum + ms, 0) };
}

test.for(["busy", "unreachable"])("a server that stays %s is given about a minute", async (kind) => {
  const { error, waits, totalMs } = await exhaust([new Setback(kind)]);
  expect(error).toMatchObject(modelFailure(/Gave up after 9 tries/));
  expect(waits[0]).toBeGreaterThanOrEqual(375);
  expect(waits[0]).toBeLessThanOrEqual(500);
  expect(totalMs).toBeGreaterThan(45_000);
  expect(totalMs).toBeLessThan(61_000);
});

test("the fix for an unreachable server names its address, without a password", async () => {
  const { error } = await exhaust([new Setback("unreachable")]);
  expect(error.message).toContain("Check that http://127.0.0.1:8000/v1 is up");
});

test.for(["cut", "empty", "silent"])("a reply that stays %s is given four tries", async (kind) => {
  const { waits, totalMs } = await exhaust([new Setback(kind)]);
  expect(waits).toHaveLength(3);
  expect(totalMs).toBeLessThanOrEqual(3500);
});

test("a mixture of setbacks is given no longer than one kind", async () => {
  const { waits } = await exhaust(["busy", "cut", "unreachable", "empty"].map((kind) => new Setback(kind)));
  expect(waits).toHaveLength(8);
});

test("agents that fail together do not come back together", async () => {
  const [one, other] = await Promise.all([exhaust([new Setback("busy")]), exhaust([new Setback("busy")])]);
  expect(one.waits).not.toEqual(other.waits);
});

test("a wait of five minutes is made, and a longer one is not", async () => {
  const { waits, error } = await exhaust([new Setback("busy", "", 300_000), new Setback("busy", "", 301_000)]);
  expect(waits).toEqual([300_000]);
  expect(error).toMatchObject(modelFailure(/asks for a wait of 5m 1s/));
});

test("an error from onRetry ends the request", async () => {
  const spent = new Error("The budget is spent");
  const { error, waits } = await exhaust([new Setback("empty")], requestWith({ onRetry: () => Promise.reject(spent) }));
  expect(error).toBe(spent);
  expect(waits).toEqual([]);
});
