import { guardLine } from "../../schemas/guard-rules.ts";
import { listSome, oneLine } from "../../schemas/text.ts";
import type { Judgement } from "../check/judge-change.ts";
import { painterFor, print } from "./print.ts";
import { checkLine, labelled } from "./summary.ts";

const HEADLINES = {
  go: ["green", "Go."],
  conditional: ["yellow", "Conditional: a person should look before this is merged."],
  "no-go": ["red", "No-go."],
} as const;

/** What `waggle check` has found, and what the policy demands that it cannot give. */
export function printJudgement({ checks, survey: { risk }, guard }: Judgement, evidence: string | null): void {
  const paint = painterFor(process.stdout);
  const [colour, headline] = HEADLINES[guard.verdict];
  const rows = {
    Tier: risk
      ? [oneLine(`${risk.tier}${risk.paths.length ? `: ${listSome(risk.paths, 3)}` : ", as nothing has changed"}`, 300)]
      : [],
    Checks: checks.map((check) => checkLine(check, paint)),
    Guard: guard.lines.map((line) => oneLine(guardLine(line), 600)),
    Needs: [
      ...(risk?.reviewers ?? []).map((role) => `a review by ${role}`),
      ...(risk?.approvals ?? []).map((step) => `the approval "${step}"`),
      ...(risk?.autoMerge === false ? ["a person to merge it"] : []),
      ...(checks.some(({ onlyRemovals, status }) => onlyRemovals && status === "failed")
        ? ["--allow-removals, if the tests are meant to go"]
        : []),
    ],
    Signed: evidence ? [evidence] : [],
  };
  print([paint("bold", paint(colour, headline)), "", ...labelled(rows, paint)].join("\n"));
}
