import { blocking } from "../../schemas/check-rules.ts";
import { sideLine } from "../build/lines.ts";
import { write } from "../build/write.ts";
import type { Run } from "../run.ts";
import { checksOn } from "./verify.ts";

/** The simplifier works on the side, and its commit becomes the head only if the checks pass on it. */
export async function simplify(run: Run): Promise<void> {
  const from = run.state.head;
  const { head, work } = await write<"summary">(run, sideLine(from), {
    role: "simplifier",
    key: from,
    brief: { kind: "simplify" },
  });
  if (head === from) return;
  if (!work) return run.notice("The simplifier's work was dropped: it undid the whole change.");
  const verdict = await checksOn(run, head, { of: "the simplification" });
  const failed = blocking(verdict.checks).map(({ name }) => name);
  if (failed.length) run.notice(`The simplifier's work was dropped: it failed ${failed.join(", ")}.`);
  else run.update({ head, work, ...verdict });
}
