import { expect, test } from "vitest";
import { Purse } from "../../../client/eval/purse.ts";

test("a run waits for what open ones give back, then gets what is left, and the next gets nothing", async () => {
  const [purse, wanted] = [new Purse({ usd: 15, calls: 1000 }), { usd: 10, calls: 400 }];
  expect(await purse.grant("a", wanted)).toEqual(wanted);
  const [second, third] = [purse.grant("b", wanted), purse.grant("c", wanted)];
  purse.settle("a", { knownUsd: 7, calls: 30 });
  expect(await second).toEqual({ usd: 8, calls: 400 });
  purse.settle("b", { knownUsd: 8, calls: 30 });
  expect(await third).toBeUndefined();
  expect(await purse.grant("b", wanted)).toBeUndefined();
});
