import { isStale } from "../../schemas/check-rules.ts";
import { toMs } from "../../schemas/duration.ts";
import { isBlocking } from "../../schemas/finding-rules.ts";
import { GUARD_TITLES } from "../../schemas/guard-rules.ts";
import type { Risk } from "../../schemas/policy.ts";
import { missingApprovals } from "../../schemas/policy-rules.ts";
import { BUILT_IN_CHECKS } from "../../schemas/project-config.ts";
import type { Testimony } from "../../schemas/testimony.ts";
import { riskOf } from "../policy/risk.ts";
import { laxityOf } from "./laxity.ts";
import { definitionOf } from "./testify.ts";
import type { Demands, Fault } from "./verdict.ts";

/**
 * Why genuine statements about a commit are not enough, if they are not. Checks are taken from the `latest`. Reviews
 * and approvals are taken from `all`, the oldest first, so that checking a commit again loses none and hides no finding.
 */
export function shortfallOf(commit: string, latest: Testimony, all: Testimony[], demands: Demands): Fault | undefined {
  const risks = all.flatMap(({ change, policy }) =>
    [policy.rules, demands.rules.policy].map((rules) => riskOf(change.paths, rules, change.dir)),
  );
  const required = requiredChecks(latest, risks, demands);
  const { base = latest.change.base } = demands;
  // Whoever starts a review picks its base, so one of the last commit alone must not pass for one of the change.
  const counts = ({ run, change }: Testimony): boolean =>
    change.base === base || (demands.base === undefined && run.pipeline !== "review");
  const people = lackOfPeople(commit, all.filter(counts), risks);
  const faults: [Fault["cause"], string | undefined][] = [
    [
      "short",
      base === latest.change.base
        ? undefined
        : `is short: it covers the change since ${latest.change.base.slice(0, 12)}, and not that since ${base.slice(0, 12)}.`,
    ],
    ["short", required.map((name) => lackOf(name, latest, demands)).find(Boolean)],
    ["failed", failureOf(latest, all, demands)],
    [
      "short",
      latest.checks.some(({ builtIn, status }) => !builtIn && status === "passed")
        ? undefined
        : "is short of a required check: none of the repository's has passed.",
    ],
    ["short", laxityOf(latest, demands)],
    ["short", people],
    ["stale", stalenessOf(latest, required, demands)],
  ];
  const [cause, text] = faults.find(([, each]) => each) ?? [];
  const renew = `With that commit checked out, this checks it again: waggle check --sign --base ${base.slice(0, 12)}`;
  const mayHelp = cause !== "failed" && text !== people;
  return cause && { cause, message: `The evidence for ${commit.slice(0, 12)} ${text}${mayHelp ? `\n${renew}` : ""}` };
}

function requiredChecks({ checks }: Testimony, risks: Risk[], { rules }: Demands): string[] {
  const failedFirst = checks.toSorted((a, b) => Number(a.status === "skipped") - Number(b.status === "skipped"));
  const usual = [...failedFirst, ...(rules.checks ?? []).filter(({ onDemand }) => !onDemand)];
  return [
    ...new Set([
      ...usual.flatMap(({ name, required = true }) => (required ? name : [])),
      ...risks.flatMap((risk) => risk.checks),
    ]),
  ];
}

function lackOf(name: string, { checks, outcome }: Testimony, { rules }: Demands): string | undefined {
  const [result, wanted] = [
    checks.find((check) => check.name === name),
    rules.checks?.find((check) => check.name === name),
  ];
  const lack = `is short of the required check "${name}":`;
  if (!result)
    return BUILT_IN_CHECKS.includes(name) || outcome.status !== "done" ? undefined : `${lack} it did not run.`;
  if (result.status !== "passed") return `${lack} its result is "${result.status}".`;
  if (wanted && definitionOf(wanted) !== result.definition) return `${lack} what ran is not what waggle.yaml says.`;
  return undefined;
}

function failureOf({ run, outcome, guard }: Testimony, all: Testimony[], { rules }: Demands): string | undefined {
  const barred = guard?.lines.find(
    ({ name, status }) => status === "no-go" || (status === "conditional" && rules.policy?.strict?.includes(name)),
  );
  if (barred) return `has failed the guard. ${GUARD_TITLES[barred.name]}: ${barred.detail}.`;
  if (outcome.status !== "done")
    return `is that of a run that ${outcome.status === "failed" ? `failed (${outcome.reason})` : "was cancelled"}: ${run.id}.`;
  for (const { run, findings, outcome } of new Map(all.map((each) => [each.run.id, each])).values()) {
    const open = findings.find(isBlocking);
    if (open) return `has failed review: ${run.id} leaves ${open.id} open (${open.title}).`;
    if (outcome.reason === "rejected") return `has failed: a person has rejected ${run.id}.`;
  }
  return undefined;
}

function lackOfPeople(commit: string, all: Testimony[], risks: Risk[]): string | undefined {
  const hasRead = (role: string): boolean =>
    all.some(({ reviews }) => reviews.some((each) => each.role === role && each.commit === commit));
  const given = all.flatMap(({ approvals }) => approvals);
  const reviewer = risks.flatMap(({ reviewers }) => reviewers).find((role) => !hasRead(role));
  const [approval] = risks.flatMap((risk) => missingApprovals(risk, given, commit));
  if (reviewer) return `is short of a required review: ${reviewer} has not read this commit.`;
  return approval && `is short of the required approval "${approval}".`;
}

function stalenessOf({ at, checks }: Testimony, required: string[], { rules, now }: Demands): string | undefined {
  const isOlder = (time: string | undefined, age: string | undefined): boolean =>
    Boolean(time && age && Date.parse(time) + toMs(age) < Number(now));
  const isOld = (check: Testimony["checks"][number]): boolean =>
    isStale(check, Number(now)) ||
    isOlder(check.staleAt && check.at, rules.checks?.find(({ name }) => name === check.name)?.staleAfter);
  const probe = checks.find((check) => required.includes(check.name) && isOld(check));
  if (probe) return `is stale: the probe "${probe.name}" ran at ${probe.at}.`;
  const age = rules.policy?.evidenceAge;
  return isOlder(at, age) ? `is stale: it is from ${at}, and the policy allows ${age}.` : undefined;
}
