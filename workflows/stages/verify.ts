import type { CheckResult } from "../../schemas/check-result.ts";
import { blocking, hasFailed } from "../../schemas/check-rules.ts";
import { RunFailure } from "../../schemas/failure.ts";
import { IMPLEMENTER } from "../../schemas/names.ts";
import { plural } from "../../schemas/text.ts";
import { activities } from "../activities.ts";
import type { Run } from "../run.ts";
import { requireChange, writeCode } from "../write-code.ts";

export async function verify(run: Run): Promise<void> {
  const interrupted = run.state.agents[IMPLEMENTER];
  if (interrupted?.finished === false) await writeCode(run, interrupted.brief);
  else if (run.state.head === run.state.base) await writeCode(run, { kind: "no-change" });

  const { repairs: most } = run.state.settings.limits;
  let failed: CheckResult[] = [];
  for (let repairs = 0; ; repairs++) {
    requireChange(run);
    const stillFailing = repairs < most ? await quickAnswer(run, failed) : [];
    failed = stillFailing.length ? stillFailing : await verdict(run);
    if (failed.length === 0) return;
    if (repairs === most) throw new RunFailure("checks", describe(failed, repairs));
    await writeCode(run, {
      kind: "repair",
      failed,
      leftOut: run.state.work?.leftOut ?? [],
      lastTry: repairs + 1 === most,
    });
  }
}

/** An `affected` command can say that a repair has not worked, and never that it has. */
async function quickAnswer(run: Run, failed: CheckResult[]): Promise<CheckResult[]> {
  const names = withCommand(run, failed, "affected");
  if (names.length === 0 || run.state.settings.tolerateBase) return [];
  return blocking(await activities.checkAffected(run.context, names));
}

/** The blocking failures on the head, once `fix` commands and a person have had their say. */
async function verdict(run: Run): Promise<CheckResult[]> {
  await check(run);
  const fixable = withCommand(run, run.state.checks.filter(hasFailed), "fix");
  if (fixable.length) {
    const { head, checks, createdAt } = run.state;
    const failed = checks.filter(({ name }) => fixable.includes(name));
    run.update(
      await activities.applyFixes(run.context, failed, (await run.baseline()).leftovers, Date.parse(createdAt)),
    );
    requireChange(run);
    if (run.state.head !== head) await check(run);
  }
  await askAboutRemovals(run);
  return blocking(run.state.checks);
}

async function check(run: Run): Promise<void> {
  run.update({ checks: await activities.checkHead(run.context, (await run.baseline()).checks) });
}

async function askAboutRemovals(run: Run): Promise<void> {
  const { checks, removalReasons } = run.state;
  const [only, another] = blocking(checks);
  if (!only?.onlyRemovals || another || removalReasons.length === 0) return;
  const reasons = removalReasons.map((reason) => `- ${reason}`).join("\n");
  await run.ask(
    "approval",
    `The change removes or skips tests: ${only.detail}\nThe agent's reasons:\n${reasons}\nAllow this?`,
  );
  const approved: CheckResult = { ...only, status: "passed", detail: `a person allowed this: ${only.detail}` };
  run.update({ checks: checks.map((each) => (each === only ? approved : each)) });
}

function withCommand(run: Run, results: CheckResult[], command: "fix" | "affected"): string[] {
  const having = run.state.environment?.checks.filter((each) => each[command]) ?? [];
  return having.map(({ name }) => name).filter((name) => results.some((result) => result.name === name));
}

function describe(failed: CheckResult[], repairs: number): string {
  const asOnBase = failed.filter((each) => each.asOnBase).map(({ name }) => name);
  return [
    `The checks did not pass${repairs ? ` after ${plural(repairs, "repair")}` : ""}.`,
    ...failed.map(({ name, detail }) => `${name}: ${detail}`),
    ...(asOnBase.length
      ? [`Nothing fails in ${asOnBase.join(", ")} that did not fail on the base. To accept that, use --tolerate-base.`]
      : []),
  ].join("\n");
}
