import fc from "fast-check";
import { expect, test } from "vitest";
import { Capture } from "../../../infra/sandbox/capture.ts";

test("the head, the tail and the exit code come out the same however the output is cut into chunks", () => {
  const property = fc.property(
    fc.string({ size: "medium" }),
    fc.integer({ min: 1, max: 40 }),
    fc.nat(60),
    (output, size, keep) => {
      const capture = new Capture("\x01mark", keep);
      const bytes = Buffer.from(`${output}\x01mark042late`);
      for (let at = 0; at < bytes.length && !capture.take(bytes.subarray(at, at + size)); ) at += size;
      const { head, tail, skippedBytes, exitCode } = capture.result();
      expect([exitCode, skippedBytes]).toEqual([42, Math.max(0, output.length - keep)]);
      expect(`${head}${tail}`).toBe(output.slice(0, head.length) + output.slice(head.length + skippedBytes));
    },
  );
  fc.assert(property, { seed: 1, numRuns: 1000 });
});
