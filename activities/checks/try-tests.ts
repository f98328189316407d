import type { CheckResult } from "../../schemas/check-result.ts";
import { newlyFailingTests } from "../../schemas/check-rules.ts";
import type { Objection } from "../../schemas/results/review.ts";
import type { HandedIn } from "../../schemas/role-results.ts";
import { paragraphs } from "../../schemas/text.ts";
import { diffText, failuresText } from "../briefing/material.ts";
import { overlay } from "../commit/combine.ts";
import type { Step } from "../step.ts";
import { checkCommands } from "./check.ts";

const TESTS_CHARS = 20_000;

export interface Validation {
  agent: string;
  commit: string;
  tests: string[];
}

/** Runs the validator's tests on the head. Each check that fails is a finding, which shows the tests and the output. */
export async function tryTests(
  step: Step,
  { agent, commit, tests }: Validation,
  onBase: CheckResult[],
): Promise<HandedIn<"findings">> {
  const { id, head, environment } = step.run;
  const tried = await overlay(step, head, commit, tests);
  const checks = await checkCommands(step.at(tried), onBase, "the validator's tests");
  const objectionTo = async (check: CheckResult): Promise<Objection> => ({
    title: `Independent tests of the criteria fail in the check "${check.name}"`,
    severity: "high",
    kind: "code",
    detail: paragraphs(
      "These tests were written from the task and the criteria alone. They are not in your workspace. Mend the code, or rebut this if a test demands what the criteria do not.",
      await diffText(step, head, tried, { maxChars: TESTS_CHARS }),
      await failuresText(step, [check], environment),
    ),
  });
  const findings = await Promise.all(newlyFailingTests(checks, onBase).map(objectionTo));
  const ref = await step.bus.blobs.putJson(id, { findings });
  return { agent, ref, result: { findings: findings.map((finding) => ({ ...finding, detail: "" })) }, recurring: [] };
}
