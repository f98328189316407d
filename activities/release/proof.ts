import type { CheckResult, Evidence } from "../../schemas/check-result.ts";
import { withExcerpt } from "./deploy-box.ts";

export type Outcome = Pick<CheckResult, "name" | "status" | "required" | "detail"> & Evidence;

/** The checks on the fix, on the bad commit, and on the bad commit with the fix's tests laid over it. */
interface Trial {
  fixed: Outcome[];
  bad: Outcome[];
  tried: Outcome[];
}

/** The tests that show the fault, or why there are none. Only a test that its runner names as failed has run. */
export function judgeProof({ fixed, bad, tried }: Trial): { check: string; failed: string[] } | string {
  if (fixed.length === 0) return 'There is no check to run. Add one to "checks" in waggle.yaml.';
  const broken = fixed.find(({ required, status }) => required && status !== "passed");
  if (broken)
    return withExcerpt(`The check "${broken.name}" does not pass on the fix: ${broken.detail}.`, broken.output);
  const verdicts = tried
    .filter(({ status }) => status !== "passed")
    .map((outcome) => {
      const isSame = ({ name }: Outcome): boolean => name === outcome.name;
      return verdictOn(outcome, fixed.find(isSame), bad.find(isSame));
    });
  const proof = verdicts.find((verdict) => typeof verdict !== "string");
  return proof ?? verdicts[0] ?? "The fix's tests pass on the bad commit too, so they would not have caught it.";
}

function verdictOn(
  tried: Outcome,
  fixed: Outcome | undefined,
  bad: Outcome | undefined,
): ReturnType<typeof judgeProof> {
  const { name: check, status, detail, tests, output } = tried;
  const nothing = (why: string): string =>
    withExcerpt(`On the bad commit the check "${check}" ${why}, which proves nothing.`, output);
  if (status !== "failed" || check === "setup") return nothing(`did not run to its end (${detail})`);
  if (!tests) return nothing("fails, but not with the output of a test runner, TAP or a JUnit report");
  if (tests.failed.length === 0) return nothing("fails, but no test in it ran and failed");
  const failed = tests.failed.filter((name) => !bad?.tests?.failed.includes(name));
  if (failed.length === 0) return nothing("fails only in tests that fail without the fix's tests too");
  if (fixed?.status !== "passed") return `The check "${check}" does not pass on the fix.`;
  if ((fixed.tests?.ran ?? 0) < tests.ran)
    return `The check "${check}" runs fewer tests on the fix than on the bad commit, so the one that fails may be skipped.`;
  return { check, failed };
}
