import { patched } from "@temporalio/workflow";
import type { CheckOptions } from "../../activities/checks/check.ts";
import type { CheckResult } from "../../schemas/check-result.ts";
import { blocking, hasFailed, isStale } from "../../schemas/check-rules.ts";
import type { RunState } from "../../schemas/run-state.ts";
import { bullets } from "../../schemas/text.ts";
import { again, updateAgent } from "../assignments.ts";
import { harmToMergedTests } from "../batch/kept-tests.ts";
import { mainLine } from "../build/lines.ts";
import { authorOf, repairUntilPassing } from "../build/repairs.ts";
import { NO_CHANGE, noChange, write } from "../build/write.ts";
import { gainReview } from "../review/gain-review.ts";
import { passGuard } from "../review/guard.ts";
import type { Run } from "../run.ts";

export async function verify(run: Run): Promise<void> {
  const line = mainLine(run);
  if (!run.state.work && run.state.attempt > 1)
    await write(run, line, { ...authorOf(run, line), brief: again(NO_CHANGE) });
  await passGuard(run);
  gainReview(run);
}

/** Returns once the checks have passed on the head, at no cost if they have already. */
export async function passChecks(run: Run): Promise<void> {
  const { checks, head, settings } = run.state;
  const holds = (check: CheckResult): boolean => check.commit === head && !isStale(check, Date.now());
  if (checks.length && checks.every(holds) && blocking(checks).length === 0) return;
  await repairUntilPassing(run, mainLine(run), settings.limits.repairs, async (lastFailed) => {
    if (!run.state.work) throw noChange(run);
    const stillFailing = await quickAnswer(run, lastFailed);
    return stillFailing.length ? stillFailing : verdict(run);
  });
}

/** All the checks on a commit of the whole change. What a person has allowed passes, for as long as it is the same. */
export async function checksOn(
  run: Run,
  head: string,
  options: CheckOptions = {},
): Promise<Pick<RunState, "checks" | "survey">> {
  const { plan, unplanned, allowedRemovals, pullRequest } = run.state;
  const intent = plan ? { planned: plan.parts.flatMap(({ files }) => files), exempt: unplanned } : undefined;
  const { checks, survey } = await run.steps.checkHead({ ...run.context, head }, (await run.baseline()).checks, {
    intent,
    mayBeExcused: allowedRemovals.length > 0,
    pushed: pullRequest?.pushed,
    ...options,
  });
  return { checks: await withMergedTests(run, head, withAllowances(run, checks)), survey };
}

/** A new project looks after its features' tests itself, as its checks grow with them. */
async function withMergedTests(run: Run, head: string, checks: CheckResult[]): Promise<CheckResult[]> {
  const { batch, creation, pinned } = run.state;
  if (!batch || creation || head === pinned || blocking(checks).length || !patched("merged-tests")) return checks;
  const [harm] = withAllowances(run, await harmToMergedTests(run, { ...run.context, head }));
  return checks.map((check) => (check.name === harm?.name ? harm : check));
}

/** An `affected` command can say that a repair has not worked, and never that it has. */
async function quickAnswer(run: Run, failed: CheckResult[]): Promise<CheckResult[]> {
  const names = withCommand(run, failed, "affected");
  if (names.length === 0 || run.state.settings.tolerateBase) return [];
  return blocking(await run.steps.checkAffected(run.context, names));
}

/** The blocking failures on the head, once `fix` commands and a person have had their say. */
async function verdict(run: Run): Promise<CheckResult[]> {
  run.update(await checksOn(run, run.state.head));
  await applyFixes(run);
  await askAboutRemovals(run);
  return blocking(run.state.checks);
}

async function applyFixes(run: Run): Promise<void> {
  const { head, checks, pinned, agents } = run.state;
  const fixable = withCommand(run, checks.filter(hasFailed), "fix");
  if (fixable.length === 0) return;
  const failed = checks.filter(({ name }) => fixable.includes(name));
  const fixed = await run.steps.applyFixes(run.context, failed, (await run.baseline()).leftovers, head === pinned);
  if (!fixed || fixed.head === head) return;
  run.update(fixed);
  const author = Object.values(agents).find(({ commit, onto }) => commit === head && onto !== head && head !== pinned);
  if (author) updateAgent(run, author.agent, { commit: fixed.head });
  if (!fixed.work) throw noChange(run);
  run.update(await checksOn(run, fixed.head));
}

async function askAboutRemovals(run: Run): Promise<void> {
  const { checks, removalReasons, allowedRemovals } = run.state;
  const [only, another] = blocking(checks);
  if (!only?.onlyRemovals || !only.evidence || another || removalReasons.length === 0) return;
  await run.person.approve(
    `The change removes or skips tests: ${only.detail}\n${bullets("The agent's reasons:", removalReasons)}\nAllow this?`,
    true,
  );
  run.update({ allowedRemovals: [...allowedRemovals, only.evidence] });
  run.update({ checks: withAllowances(run, checks) });
}

export function withAllowances({ state }: Run, checks: CheckResult[]): CheckResult[] {
  return checks.map((check) =>
    hasFailed(check) && check.evidence && state.allowedRemovals.includes(check.evidence)
      ? { ...check, status: "passed", detail: `a person allowed this: ${check.detail}` }
      : check,
  );
}

function withCommand(run: Run, results: CheckResult[], command: "fix" | "affected"): string[] {
  const having = run.state.environment?.checks.filter((each) => each[command]) ?? [];
  return having.map(({ name }) => name).filter((name) => results.some((result) => result.name === name));
}
