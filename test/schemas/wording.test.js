import { expect, test } from "vitest";
import { verdictLine } from "../../schemas/wording.ts";

test.each(["fast", "batch", "create", "lifecycle"])("%s is not called verified if no test ran", (pipeline) => {
  const lineAfter = (status, ran) => {
    const checks = [{ name: "test", commit: "head", required: true, status, tests: { ran, failed: 0 } }];
    return verdictLine({ status: "done", pipeline, head: "head", checks });
  };
  expect(lineAfter("passed", 1)).toContain("and verified");
  expect(lineAfter("passed", 0)).toContain("NO TESTS");
  expect(lineAfter("tolerated", 1)).toContain("NOT VERIFIED");
});
