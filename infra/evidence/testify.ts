import type { CheckResult } from "../../schemas/check-result.ts";
import { guardOf } from "../../schemas/guard-rules.ts";
import { commandOf } from "../../schemas/probe-rules.ts";
import type { Check } from "../../schemas/project-config.ts";
import type { RunContext, RunState } from "../../schemas/run-state.ts";
import type { ProjectSecrets } from "../../schemas/secret-config.ts";
import { commitSubject, STATEMENT_TYPE, type Statement } from "../../schemas/statement.ts";
import { RUN_PREDICATE, type Testimony } from "../../schemas/testimony.ts";
import { type Usage, usdOf } from "../../schemas/usage.ts";
import { changedPaths } from "../git/changes.ts";
import type { RunRepository } from "../git/run-repository.ts";
import { riskOf } from "../policy/risk.ts";
import { mapTexts, maskQuickly } from "../secrets/secrets.ts";
import { sha256Of } from "../system/files.ts";
import { version } from "../system/home.ts";

const MOST_PATHS = 5000;

/** What a workflow knows of its run's end. */
export interface Account
  extends Pick<RunState, "pipeline" | "checks" | "survey" | "approved" | "statements">,
    Pick<Testimony, "at" | "outcome" | "reviews" | "findings"> {}

export interface Spent {
  task: string | null;
  models: string[];
  usage: Usage;
}

/** The statement that a run makes about its head. The same arguments give the same statement. */
export async function testify(
  repository: RunRepository,
  run: RunContext,
  account: Account,
  { task, models, usage }: Spent,
): Promise<Statement> {
  const { id, attempt, base, head, settings } = run;
  const { at, outcome, reviews, findings, pipeline } = account;
  await repository.bring(head);
  const [changes, tree] = await Promise.all([changedPaths(repository.git, base, head), repository.treeId(head)]);
  const changed = changes.map(({ path }) => path);
  const change = { base, dir: run.repository.dir, paths: changed.length > MOST_PATHS ? null : changed };
  const links = account.statements.filter(({ kind, commit }) => kind !== "run" && commit === head);
  const testimony: Testimony = {
    ...{ run: { id, attempt, pipeline, waggle: version() }, at, outcome, change },
    task: task === null ? null : { sha256: sha256Of(task) },
    policy: {
      tier: riskOf(changed, settings.policy, change.dir).tier,
      rules: settings.policy ?? {},
      secrets: digestsOf(settings.secrets),
    },
    checks: account.checks.filter(({ commit }) => commit === head).map((check) => recordOf(check, run)),
    guard: guardOf({ ...account, head, settings }),
    ...{ reviews, findings, approvals: account.approved, models },
    cost: { calls: usage.calls, inputTokens: usage.inputTokens, outputTokens: usage.outputTokens, usd: usdOf(usage) },
    links: links.map(({ kind, digest }) => ({ kind, digest: { sha256: digest } })),
  };
  return {
    _type: STATEMENT_TYPE,
    subject: [commitSubject(head, tree)],
    predicateType: RUN_PREDICATE,
    predicate: await mapTexts(testimony, maskQuickly),
  };
}

/** How long a check may take, and what is tried when it fails, have no bearing on what its pass means. */
export function definitionOf(check: Check): string {
  const { name, timeout, fix, affected, required, onDemand, staleAfter, serve, ...meant } = check;
  const facts = { ...meant, serve: serve ? serve.run : undefined };
  const inOrder = (_: string, value: unknown): unknown =>
    value && typeof value === "object" && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value;
  return sha256Of(JSON.stringify(facts, inOrder));
}

/** A pattern may spell out what it allows, so evidence holds only its digest. */
export function digestsOf({ rules = [], allow = {} }: ProjectSecrets = {}): Testimony["policy"]["secrets"] {
  const allowed = [
    ...(allow.paths ?? []).map((glob) => `path ${glob}`),
    ...(allow.patterns ?? []).map((pattern) => `pattern ${pattern}`),
  ];
  return { rules: rules.map(({ pattern }) => sha256Of(pattern)), allow: allowed.map(sha256Of) };
}

function recordOf(result: CheckResult, { environment }: RunContext): Testimony["checks"][number] {
  const { name, status, required, builtIn, tests, at, staleAt, sandbox, outputDigest, screenshot } = result;
  const check = builtIn ? undefined : environment?.checks.find((each) => each.name === name);
  return {
    ...{ name, status, required, builtIn, tests, at, staleAt, sandbox },
    ...(check && { command: commandOf(check), definition: definitionOf(check) }),
    ...(outputDigest && { output: { sha256: outputDigest } }),
    ...(screenshot && { screenshot: { sha256: screenshot.slice(screenshot.lastIndexOf("/") + 1) } }),
    cache: result.isCached ? "hit" : "miss",
  };
}
