import { ERRANDS } from "../errands.ts";
import type { Finding } from "../finding.ts";
import { isBlocking, SEVERITIES } from "../finding-rules.ts";
import type { Stage, StageName } from "../pipeline.ts";
import type { ReviewVerdict } from "./state.ts";

type Standing = Pick<Finding, "status" | "severity">;

/** The reviewers of an audit, with the field of each. */
export const AUDITORS: Record<string, string> = {
  "security-reviewer": "security",
  "qa-reviewer": "tests",
  "docs-reviewer": "docs",
  reviewer: "technical debt",
};

const EFFORTS: Finding["effort"][] = ["small", "medium", "large"];

/** A fork's set-up would have the network and set-up's secrets, and reading can do without it. */
export function stagesOf(
  { all, fix, post }: Partial<Record<"all" | "fix" | "post", boolean>>,
  isFork = false,
): Stage[] {
  const isWanted: Partial<Record<StageName, boolean>> = {
    ...{ equip: true, review: !all, audit: all, post, verdict: true },
    ...{ intake: fix, mend: fix && !all, remedy: fix && all, deliver: fix },
  };
  const stageOf = (name: StageName): Stage =>
    name === "equip" && isFork
      ? { name, status: "skipped", reason: "The change comes from a fork, so it is read without set-up." }
      : { name, status: "pending" };
  return ERRANDS.review.filter((name) => isWanted[name]).map(stageOf);
}

/** A grave finding that was set aside, as one that is older than the change, does not block and is no approval either. */
export function verdictOn(findings: Standing[]): ReviewVerdict {
  if (findings.some(isBlocking)) return "block";
  return findings.some((finding) => isLeft(finding) && finding.severity !== "low") ? "conditional" : "approve";
}

export function isLeft({ status }: Standing): boolean {
  return status === "open" || status === "deferred";
}

/** The gravest first, and among those the cheapest to mend. An unknown effort counts as medium. */
export function ranked<Ranked extends Pick<Finding, "severity" | "effort">>(findings: Ranked[]): Ranked[] {
  const impactOf = ({ severity }: Ranked): number => SEVERITIES.indexOf(severity);
  const costOf = ({ effort = "medium" }: Ranked): number => EFFORTS.indexOf(effort);
  return findings.toSorted((a, b) => impactOf(b) - impactOf(a) || costOf(a) - costOf(b));
}

/** The ids that a person's answer chooses. Nothing if it says anything else, as "all but F2" must not choose F2. */
export function chosenIn(answer: string, offered: string[]): string[] | undefined {
  const words = answer
    .toUpperCase()
    .split(/[\s,;.]+/)
    .filter((word) => word && word !== "AND");
  if (words.join() === "ALL") return offered;
  if (words.join() === "NONE") return [];
  const isClear = words.length > 0 && words.every((word) => offered.includes(word));
  return isClear ? offered.filter((id) => words.includes(id)) : undefined;
}
