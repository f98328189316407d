import type { CheckResult } from "./check-result.ts";
import { hasFailed, isOfTests } from "./check-rules.ts";
import type { Guard, Observation } from "./guard.ts";
import type { Policy } from "./policy.ts";
import type { RunState } from "./run-state.ts";
import { clip } from "./text.ts";

export const GUARD_LINES = ["quality", "tests", "security", "configuration", "breaking", "operations"] as const;

export const GUARD_TITLES: Record<Observation["name"], string> = {
  quality: "Code quality",
  tests: "Test integrity",
  security: "Security",
  configuration: "Configuration",
  breaking: "Breaking changes",
  operations: "Operations",
};

const WORST_FIRST: Observation["status"][] = ["no-go", "conditional", "go", "not-run"];
const DETAIL_CHARS = 1500;
const BUILT_IN_LINES: Record<string, Observation["name"]> = { integrity: "tests", secrets: "security" };

type Judged = Pick<RunState, "head" | "checks" | "survey"> & { settings: Pick<RunState["settings"], "policy"> };

/** Sums up the checks and what was seen of a run's change. Null until the head has been examined. */
export function guardOf({ head, checks, survey, settings }: Judged): Guard | null {
  if (!survey?.observations || checks.length === 0 || checks.some(({ commit }) => commit !== head)) return null;
  return sumUp(checks, survey.observations, settings.policy);
}

export function sumUp(checks: CheckResult[], observations: Observation[], policy: Policy = {}): Guard {
  const all = [...checks.map(observationOf), ...unverified(checks), ...observations];
  const lines = GUARD_LINES.map((name) => {
    const line = lineOf(name, all);
    const isStrict = line.status === "conditional" && policy.strict?.includes(name);
    return isStrict ? { ...line, status: "no-go" as const } : line;
  });
  const has = (status: Observation["status"]): boolean => lines.some((line) => line.status === status);
  return { verdict: has("no-go") ? "no-go" : has("conditional") ? "conditional" : "go", lines };
}

export function guardText({ lines }: Guard): string {
  return lines.map(guardLine).join("\n");
}

export function guardLine({ name, status, detail }: Observation): string {
  return `${GUARD_TITLES[name]}: ${status} (${detail})`;
}

function lineOf(name: Observation["name"], all: Observation[]): Observation {
  const own = WORST_FIRST.flatMap((status) => all.filter((each) => each.name === name && each.status === status));
  const [worst = { name, status: "not-run" as const }] = own;
  const details = own.map(({ detail }) => detail);
  const detail = worst.status === "not-run" ? ["nothing ran", ...details] : details;
  return { ...worst, detail: clip(detail.join("; "), DETAIL_CHARS) };
}

function observationOf(check: CheckResult): Observation {
  const { name, status, detail, required } = check;
  const text = `${name} ${status}${status !== "passed" && detail ? `: ${clip(detail, 300)}` : ""}`;
  if (status === "passed") return { name: lineFor(check), status: "go", detail: text };
  if (status === "skipped") return { name: lineFor(check), status: "not-run", detail: text };
  return { name: lineFor(check), status: required && hasFailed(check) ? "no-go" : "conditional", detail: text };
}

function lineFor(check: CheckResult): Observation["name"] {
  if (check.builtIn) return BUILT_IN_LINES[check.name] ?? "quality";
  if (check.staleAt) return "operations";
  return isOfTests(check) ? "tests" : "quality";
}

/** No checks is not green. */
function unverified(checks: CheckResult[]): Observation[] {
  const detail = "the repository has no check to run";
  return checks.every(({ builtIn }) => builtIn) ? [{ name: "tests", status: "conditional", detail }] : [];
}
