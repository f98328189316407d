import { examine } from "../../activities/checks/examine.ts";
import type { Examiner } from "../../activities/checks/examiner.ts";
import { runCommands } from "../../activities/checks/run-commands.ts";
import { seal } from "../../infra/evidence/envelope.ts";
import { signingKey } from "../../infra/evidence/keys.ts";
import { testify } from "../../infra/evidence/testify.ts";
import type { Checkout } from "../../infra/git/checkout.ts";
import { addToNote } from "../../infra/git/notes.ts";
import type { CheckResult } from "../../schemas/check-result.ts";
import { blocking, isOfTests } from "../../schemas/check-rules.ts";
import type { Guard } from "../../schemas/guard.ts";
import { sumUp } from "../../schemas/guard-rules.ts";
import { NO_USAGE } from "../../schemas/usage.ts";
import type { Survey } from "../../schemas/work.ts";
import type { Change } from "./open-change.ts";

export interface Judgement {
  checks: CheckResult[];
  survey: Survey;
  guard: Guard;
}

export async function judgeChange({ examiner, hasBase, doubts }: Change, allowsRemovals: boolean): Promise<Judgement> {
  const examined = await examine(examiner, (onHead) => (hasBase ? testsOnBase(examiner, onHead) : []), {});
  const checks = examined.checks.map((check) =>
    allowsRemovals && check.onlyRemovals
      ? { ...check, status: "passed" as const, detail: `a person allowed this: ${check.detail}` }
      : check,
  );
  const observations = [...(examined.survey.observations ?? []), ...doubts];
  return {
    checks,
    survey: { ...examined.survey, observations },
    guard: sumUp(checks, observations, examiner.run.settings.policy),
  };
}

/** Returns the statement's digest. */
export async function signJudgement(
  examiner: Examiner,
  { git }: Checkout,
  { checks, survey, guard }: Judgement,
): Promise<string> {
  const { home, config, repository } = await examiner.site();
  const reason = blocking(checks).length ? "checks" : "policy";
  const account = {
    ...{ pipeline: "check", at: new Date().toISOString(), checks, survey },
    outcome: guard.verdict === "no-go" ? { status: "failed" as const, reason } : { status: "done" as const },
    ...{ approved: [], statements: [], reviews: [], findings: [] },
  };
  const statement = await testify(repository, examiner.run, account, { task: null, models: [], usage: NO_USAGE });
  const { line, digest } = seal(statement, signingKey(home, config));
  await addToNote(git, examiner.run.head, [line]);
  return digest;
}

/** The base is run only to see whether tests or their coverage have vanished, and so only as far as those checks. */
async function testsOnBase(examiner: Examiner, onHead: CheckResult[]): Promise<CheckResult[]> {
  const { base, head, environment } = examiner.run;
  const last = onHead.findLastIndex(
    (check) => check.status === "passed" && (isOfTests(check) || /cov/i.test(check.name)),
  );
  const names = onHead.slice(0, last + 1).map(({ name }) => name);
  const due = environment?.checks.filter(({ name, type }) => names.includes(name) && !type) ?? [];
  return due.length && base !== head ? (await runCommands(examiner, base, due)).checks : [];
}
