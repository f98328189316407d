import { expect, onTestFinished, test, vi } from "vitest";
import { Refresher } from "../../../server/dashboard/data/refresher.ts";

test("a burst of events during a call makes one more call, after it, and none once the page is gone", async () => {
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const [answers, gone] = [[], new AbortController()];
  const refresher = new Refresher(() => new Promise((resolve) => answers.push(resolve)), gone.signal);
  refresher.now();
  for (let events = 0; events < 100; events++) refresher.soon();
  await vi.runAllTimersAsync();
  expect(answers).toHaveLength(1);
  answers[0]();
  await vi.runAllTimersAsync();
  expect(answers).toHaveLength(2);
  refresher.soon();
  gone.abort();
  answers[1]();
  await vi.runAllTimersAsync();
  expect(answers).toHaveLength(2);
});
