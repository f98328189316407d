import type { CheckResult } from "./check-result.ts";
import { meanOf } from "./figures.ts";
import type { SeenPage, Violation } from "./page.ts";
import type { Scores } from "./results/review.ts";
import { isTestCode } from "./source-paths.ts";
import { plural } from "./text.ts";

export const UI_REVIEWER = "ui-reviewer";
export const FRONTEND = "frontend";

export const PASS_MARK = 8;
export const SECOND_ROUND_MARK = 6;

const NAMES: Record<keyof Scores, string> = {
  code: "code quality",
  accessibility: "accessibility",
  consistency: "design consistency",
  states: "loading, empty and error states",
  finish: "finish",
};

const VIEW_OR_STYLE = /\.([jt]sx|vue|svelte|astro|html|css|s[ac]ss|less)$/;

/** Whether most of a component's files, its tests aside, are views and styles. */
export function isInterface(files: string[]): boolean {
  const own = files.filter((path) => !isTestCode(path));
  return own.filter((path) => VIEW_OR_STYLE.test(path)).length * 2 > own.length;
}

export type InterfaceVerdict = "passes" | "passes with warnings" | "does not pass";

/** `critical` names all that is. The first `round` is 1. */
export function interfaceVerdict(scores: Scores, critical: string[], round: number): InterfaceVerdict {
  const mean = meanOf(Object.values(scores));
  if (critical.length) return "does not pass";
  if (mean >= PASS_MARK) return "passes";
  return round > 1 && mean >= SECOND_ROUND_MARK ? "passes with warnings" : "does not pass";
}

export function scoresText(scores: Scores): string {
  const each = Object.entries(NAMES).map(([key, name]) => `${name} ${scores[key as keyof Scores]}`);
  return `${meanOf(Object.values(scores))} of 10 (${each.join("; ")})`;
}

export function pagesOf(checks: CheckResult[], commit: string): SeenPage[] {
  return checks
    .filter((check) => check.commit === commit)
    .flatMap(({ name: check, screenshot: name, phoneScreenshot: phone, violations }) =>
      name ? { check, name, phone, violations } : [],
    );
}

/** A change answers for a rule if more elements break it than did on the base. */
export function newlyCritical(pages: SeenPage[], onBase: CheckResult[]): string[] {
  return pages.flatMap(({ check, violations = [] }) => {
    const before = onBase.find(({ name }) => name === check)?.violations ?? [];
    const isNew = ({ rule, count }: Violation): boolean =>
      count > (before.find((each) => each.rule === rule)?.count ?? 0);
    const critical = violations.filter((each) => each.impact === "critical" && isNew(each));
    return critical.map((each) => `on the page of "${check}", ${violationLine(each)}`);
  });
}

export function violationLine({ rule, impact, help, count, where }: Violation): string {
  return `${rule} (${impact}): ${help}; ${plural(count, "element")}, such as ${where}`;
}
