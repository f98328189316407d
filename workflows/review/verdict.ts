import { RunFailure } from "../../schemas/failure.ts";
import { findingLine, isBlocking } from "../../schemas/finding-rules.ts";
import { isLeft, ranked, verdictOn } from "../../schemas/review/rules.ts";
import { tally } from "../../schemas/review/wording.ts";
import type { Run } from "../run.ts";

const MOST_NAMED = 10;

/** Fails the run if its verdict is `block`. That is an answer and no stall, so nobody is asked whether to go on. */
export async function verdict(run: Run): Promise<void> {
  const { findings, settings } = run.state;
  if (verdictOn(findings) !== "block") return;
  run.update({ settings: { ...settings, isAttended: false } });
  const lines = ranked(findings.filter(isBlocking)).slice(0, MOST_NAMED).map(findingLine);
  throw new RunFailure("review", [`Verdict: block (${tally(findings.filter(isLeft))}).`, ...lines].join("\n"));
}
