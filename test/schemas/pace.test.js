import { expect, test } from "vitest";
import { afterRefusal, afterRequest, UNHINDERED } from "../../schemas/pace.ts";

const gapAfter = (pace, now) => afterRequest(pace, now).nextAt - now;

test("with no limit and no 429, a request changes nothing, and so costs no write", () => {
  expect([afterRequest(UNHINDERED, 5000) === UNHINDERED, afterRequest(UNHINDERED, 5000, 120).nextAt]).toEqual([
    true,
    5500,
  ]);
});

test("requests that were out together count as one 429, a later one halves the speed, and the speed comes back", () => {
  const first = afterRefusal(UNHINDERED, 1000, 900, 2000);
  const together = afterRefusal(first, 1010, 950, 3000);
  expect([first.nextAt, together.nextAt, gapAfter(together, 4010)]).toEqual([3000, 4010, 250]);
  const again = afterRefusal(together, 4010, 4005, 1000);
  expect([gapAfter(again, 5010), gapAfter(again, 10_010), afterRequest(again, 300_000) === again]).toEqual([
    500,
    250,
    true,
  ]);
});
