import { hasFailed, newlyFailingTests } from "../../schemas/check-rules.ts";
import { RunFailure } from "../../schemas/failure.ts";
import { again } from "../assignments.ts";
import { mainLine } from "../build/lines.ts";
import { type Writing, write } from "../build/write.ts";
import type { Run, StageOutcome } from "../run.ts";

const MOST_RETURNS = 2;

/** Has tests written that fail without the change, and freezes them. */
export async function accept(run: Run): Promise<StageOutcome> {
  if (!run.state.environment?.checks.length) return { skipped: "There are no checks that would run the tests." };
  run.baseline().catch(() => {});
  const job = { role: "test-writer", key: "accept" };
  let written = await write<"tests">(run, mainLine(run), { ...job, brief: { kind: "accept" } });
  for (let returns = 0; ; returns++) {
    const fault = await faultOf(run, written);
    if (!fault) break;
    const why = written.result.untestable?.trim();
    if (why) return { skipped: `The test-writer says that no test can fail first: ${why}` };
    if (returns === MOST_RETURNS) {
      throw new RunFailure(
        "checks",
        `There are no acceptance tests that fail on the base. ${fault}\nTo go on without them, start again with --skip accept.`,
      );
    }
    written = await write(run, mainLine(run), {
      ...job,
      brief: again(`${fault} Write tests that the checks run, and that fail for as long as the task is not done.`),
    });
  }
  run.update({ frozen: written.tests });
  return undefined;
}

/** A repository that has a failing test already may need no new one. */
async function faultOf(run: Run, { changed }: Writing<"tests">): Promise<string | undefined> {
  const onBase = (await run.baseline()).checks;
  if (changed.length === 0) return onBase.some(hasFailed) ? undefined : "No test was written, and none fails yet.";
  const checks = await run.steps.checkCommands(run.context, onBase, "the acceptance tests");
  if (newlyFailingTests(checks, onBase).some(({ status }) => status === "failed")) return undefined;
  const outcomes = checks.map(({ name, status, detail }) => `${name} ${status}${detail ? `: ${detail}` : ""}`);
  return `The new tests do not fail without the change (${outcomes.join("; ")}).`;
}
