import { maskSecrets } from "../../infra/secrets/secrets.ts";
import { digest } from "../../infra/system/files.ts";
import { CheckWorkspace } from "../../infra/workspace/check-workspace.ts";
import { SetupFailure, setupKey } from "../../infra/workspace/setup.ts";
import { type CheckResult, CheckRun, type Evidence } from "../../schemas/check-result.ts";
import { Lost } from "../../schemas/failure.ts";
import type { Check } from "../../schemas/project-config.ts";
import { oneLine } from "../../schemas/text.ts";
import type { Step } from "../step.ts";
import { judge, timeoutOf } from "./judge.ts";

const MOST_LEFTOVERS = 500;

/**
 * Runs checks on a clean checkout of a commit, unless the same has been done for its tree. A pass is remembered for
 * every run. A failure may be chance, so it is remembered only until the run ends or is resumed.
 */
export async function runCommands(step: Step, commit: string, checks: Check[]): Promise<CheckRun> {
  const { bus, run } = step;
  const site = await step.site();
  const facts = [await setupKey(site, step.setup.command, commit), await site.repository.treeId(commit), checks];
  const [forAll, forThisRun] = [`checks.${digest(facts)}`, `checks.${digest(facts, run.id, run.attempt)}`];
  const known = CheckRun.safeParse((await bus.memos.get(forAll)) ?? (await bus.memos.get(forThisRun))).data;
  const adopted = known && (await adopt(step, known, commit));
  if (adopted) return adopted;

  const found = await runAfresh(step, commit, checks);
  await bus.memos.put(found.checks.every(({ status }) => status === "passed") ? forAll : forThisRun, found);
  return found;
}

export async function storeEvidence({ bus, run }: Step, { output, tests }: Evidence): Promise<string> {
  return bus.blobs.putJson(run.id, { output: await maskSecrets(output), tests });
}

/** The run gets its own copy of the evidence, as the run that made it may be deleted first, or be gone already. */
async function adopt({ bus, run }: Step, known: CheckRun, commit: string): Promise<CheckRun | undefined> {
  const copy = async (name: string): Promise<string> => bus.blobs.putJson(run.id, await bus.blobs.getJson(name));
  const own = async (check: CheckResult): Promise<CheckResult> => ({
    ...check,
    commit,
    evidence: check.evidence && (await copy(check.evidence)),
  });
  try {
    return { ...known, checks: await Promise.all(known.checks.map(own)) };
  } catch (error) {
    if (error instanceof Lost) return undefined;
    throw error;
  }
}

export async function runAfresh(step: Step, commit: string, checks: Check[]): Promise<CheckRun> {
  const common = (check: Check) => ({ name: check.name, commit, required: check.required ?? true, builtIn: false });
  const results: CheckResult[] = [];
  const leftovers = new Set<string>();
  let workspace: CheckWorkspace | undefined;
  try {
    workspace = await CheckWorkspace.open(await step.site(), step.setup, commit);
    for (const check of checks) {
      workspace ??= await CheckWorkspace.open(await step.site(), step.setup, commit);
      await step.announce(commit === step.run.base ? "base" : "checks", check.run);
      const began = performance.now();
      const ran = await workspace.check(check.run, timeoutOf(check));
      const tookMs = Math.ceil(performance.now() - began);
      results.push({ ...common(check), tookMs, ...(await store(step, judge(check, ran))) });
      for (const path of ran.touched) leftovers.add(path);
      if (!ran.result.excess) continue;
      await workspace.close();
      workspace = undefined;
    }
    return { checks: results, leftovers: [...leftovers].slice(0, MOST_LEFTOVERS) };
  } catch (error) {
    if (!(error instanceof SetupFailure)) throw error;
    const evidence = await storeEvidence(step, { output: error.output, tests: null });
    const setup = {
      name: "setup",
      commit,
      required: true,
      builtIn: true,
      evidence,
      detail: oneLine(error.message, 300),
    };
    const skipped = checks.map((check) => ({ ...common(check), status: "skipped" as const, detail: "set-up failed" }));
    return { checks: [{ ...setup, status: "failed" }, ...skipped], leftovers: [] };
  } finally {
    await workspace?.close();
  }
}

async function store(
  step: Step,
  { status, detail, output, tests }: ReturnType<typeof judge>,
): Promise<Pick<CheckResult, "status" | "detail" | "evidence" | "tests">> {
  return {
    status,
    detail: await maskSecrets(detail),
    evidence: await storeEvidence(step, { output, tests }),
    ...(tests && { tests: { ran: tests.ran, failed: tests.failed.length } }),
  };
}
