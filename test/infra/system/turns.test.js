import { expect, test } from "vitest";
import { Turns } from "../../../infra/system/turns.ts";

test("work with one key takes turns, and one that gives up waiting lets nobody jump the queue", async () => {
  const [turns, impatience, order] = [new Turns(), new AbortController(), []];
  let release;
  const first = turns.take("key", () => new Promise((resolve) => (release = resolve)).then(() => order.push("first")));
  const second = turns.take("key", async () => order.push("second"), impatience.signal);
  const third = turns.take("key", async () => order.push("third"));
  impatience.abort();
  await expect(second).rejects.toThrow(/abort/);
  await turns.take("other", async () => order.push("other"));
  release();
  await Promise.all([first, third]);
  expect(order).toEqual(["other", "first", "third"]);
});
