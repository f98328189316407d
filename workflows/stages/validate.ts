import type { HandedIn } from "../../schemas/role-results.ts";
import { mainLine, sideLine } from "../build/lines.ts";
import { write } from "../build/write.ts";
import { amend, claimAll, openIn, TOPICS } from "../review/ledger.ts";
import { progressOf, reviewUntilSettled } from "../review/rounds.ts";
import type { Run, StageOutcome } from "../run.ts";
import { passChecks } from "./verify.ts";

const VALIDATOR = "validator";

/** Tests written from the criteria by someone who has not seen the change judge the head. They are not delivered. */
export async function validate(run: Run): Promise<StageOutcome> {
  const { base, environment, settings, plans } = run.state;
  if (!environment?.checks.length) return { skipped: "There are no checks that would run the tests." };
  const {
    agent,
    head: commit,
    tests,
  } = await write<"summary">(run, sideLine(base), {
    role: VALIDATOR,
    key: `validate/${plans}`,
    mayThaw: true,
    brief: { kind: "validate" },
  });
  if (tests.length === 0) return { skipped: "The validator wrote no tests." };

  const read = async (): Promise<HandedIn<"findings">[]> => {
    const open = openIn(run, TOPICS.validation);
    const report = await run.steps.tryTests(run.context, { agent, commit, tests }, (await run.baseline()).checks);
    const isPassing = report.result.findings.length === 0;
    const isRebutted =
      !isPassing &&
      run.statusOf("review") === "pending" &&
      run.state.reviewers.length > 0 &&
      open.length > 0 &&
      open.every(({ claim }) => claim?.outcome === "rebutted");
    // Tests cannot weigh an argument, so a rebuttal goes to the reviewers.
    if (isRebutted) amend(run, open, { topic: TOPICS.change });
    else if (isPassing) claimAll(run, open, true, "The validator's tests pass now.");
    return isRebutted ? [] : [report];
  };
  const topic = { name: TOPICS.validation, line: mainLine(run), mostMendings: settings.limits.reviewRounds };
  await reviewUntilSettled(run, { ...topic, check: () => passChecks(run), read });
  return undefined;
}

/** Whether the head has moved since the validator's tests judged it, and they have not been shown to be wrong. */
export function isValidationStale(run: Run): boolean {
  const { head, findings } = run.state;
  const isDisproved = findings.some(({ status, sources }) => status === "rebutted" && sources[0]?.agent === VALIDATOR);
  return run.statusOf("validate") === "done" && progressOf(run, TOPICS.validation).commit !== head && !isDisproved;
}
