import type { CheckResult } from "./check-result.ts";

export function hasFailed({ status }: CheckResult): boolean {
  return status === "failed" || status === "timeout";
}

export function blocking(checks: CheckResult[]): CheckResult[] {
  return checks.filter((check) => check.required && hasFailed(check));
}

export function isOfTests({ name, tests }: CheckResult): boolean {
  return Boolean(tests) || /test|spec|e2e/i.test(name);
}

export function isStale({ staleAt }: Pick<CheckResult, "staleAt">, now: number): boolean {
  return staleAt !== undefined && Date.parse(staleAt) < now;
}

/** A command check passed on `head`, and so did every required check. */
export function isVerified(checks: CheckResult[], head: string): boolean {
  const passed = (check: CheckResult): boolean => check.status === "passed" && check.commit === head;
  return checks.some((check) => !check.builtIn && passed(check)) && checks.every((c) => !c.required || passed(c));
}

/** The checks that run tests, and fail in a way that they did not on the base. */
export function newlyFailingTests(checks: CheckResult[], onBase: CheckResult[]): CheckResult[] {
  const counting = [...checks, ...onBase].filter(({ tests }) => tests).map(({ name }) => name);
  const runsTests = ({ name }: CheckResult): boolean => counting.length === 0 || counting.includes(name);
  return checks.filter((check) => !check.builtIn && hasFailed(check) && !check.asOnBase && runsTests(check));
}

/** The checks that count tests have all found none. */
export function isUntested(checks: CheckResult[]): boolean {
  const counts = checks.flatMap(({ tests }) => tests?.ran ?? []);
  return counts.length > 0 && counts.every((ran) => ran === 0);
}
