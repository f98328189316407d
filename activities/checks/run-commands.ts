import { mapTexts } from "../../infra/secrets/secrets.ts";
import { digest, sha256Of } from "../../infra/system/files.ts";
import { type CheckOutput, CheckWorkspace } from "../../infra/workspace/check-workspace.ts";
import { SetupFailure, setupKey } from "../../infra/workspace/setup.ts";
import { type CheckResult, CheckRun, type Evidence } from "../../schemas/check-result.ts";
import { isStale } from "../../schemas/check-rules.ts";
import { toMs } from "../../schemas/duration.ts";
import { Lost, RunFailure } from "../../schemas/failure.ts";
import { DEFAULT_STALE_AFTER } from "../../schemas/probe.ts";
import { commandOf, UNABLE } from "../../schemas/probe-rules.ts";
import type { Check } from "../../schemas/project-config.ts";
import { oneLine } from "../../schemas/text.ts";
import { type Examiner, scannerOf } from "./examiner.ts";
import { judge } from "./judge.ts";
import { parseCoverage } from "./output/coverage.ts";

const MOST_LEFTOVERS = 500;
const DETAIL_CHARS = 600;

/**
 * Runs checks on a clean checkout of a commit, unless the same has been done for its tree. A pass is remembered for
 * every run, and a probe's until it is stale. A failure may be chance, so it is remembered only until the run ends or
 * is resumed.
 */
export async function runCommands(examiner: Examiner, commit: string, checks: Check[]): Promise<CheckRun> {
  const { bus, run } = examiner;
  const site = await examiner.site();
  const facts = [
    await setupKey(site, examiner.setup.command, commit),
    await site.repository.treeId(commit),
    checks,
    site.sandbox.profile,
  ];
  const [forAll, forThisRun] = [`checks.${digest(facts)}`, `checks.${digest(facts, run.id, run.attempt)}`];
  for (const key of [forThisRun, forAll]) {
    const known = CheckRun.safeParse(await bus.memos.get(key)).data;
    const adopted =
      known && !known.checks.some((check) => isStale(check, Date.now())) && (await adopt(examiner, known, commit));
    if (adopted) return adopted;
  }
  const found = await runAfresh(examiner, commit, checks);
  await bus.memos.put(found.checks.every(({ status }) => status === "passed") ? forAll : forThisRun, found);
  return found;
}

export async function storeEvidence(
  examiner: Examiner,
  found: Evidence,
): Promise<Pick<CheckResult, "evidence" | "outputDigest">> {
  const { mask } = scannerOf(examiner);
  const output = await mask(found.output);
  // A test is often named after its parameters. Thousands may fail, so one scan shows whether any name needs its own.
  const names = found.tests?.failed.join("\n");
  const tests = names && (await mask(names)) !== names ? await mapTexts(found.tests, mask) : found.tests;
  const evidence = await examiner.bus.blobs.putJson(examiner.run.id, { output, tests });
  return { evidence, outputDigest: sha256Of(output) };
}

export function notRun({ name, required = true }: Check, commit: string, why: string): CheckResult {
  return { name, commit, required, builtIn: false, status: "skipped", detail: why };
}

/** The run gets its own copy of what is stored, as the run that made it may be deleted first, or be gone already. */
async function adopt(
  { bus: { blobs }, run }: Examiner,
  known: CheckRun,
  commit: string,
): Promise<CheckRun | undefined> {
  const copy = async (name?: string): Promise<string | undefined> =>
    name && blobs.add(`${run.id}/${name.split("/")[1]}`, await blobs.get(name));
  const own = async (check: CheckResult): Promise<CheckResult> => {
    const [evidence, screenshot, phoneScreenshot, coverage] = await Promise.all(
      [check.evidence, check.screenshot, check.phoneScreenshot, check.coverage].map(copy),
    );
    return { ...check, commit, evidence, screenshot, phoneScreenshot, coverage, isCached: true };
  };
  try {
    return { ...known, checks: await Promise.all(known.checks.map(own)) };
  } catch (error) {
    if (error instanceof Lost) return undefined;
    throw error;
  }
}

export async function runAfresh(examiner: Examiner, commit: string, checks: Check[]): Promise<CheckRun> {
  const site = await examiner.site();
  const results: CheckResult[] = [];
  const leftovers = new Set<string>();
  let workspace: CheckWorkspace | undefined;
  try {
    workspace = await CheckWorkspace.open(site, examiner.setup, commit);
    for (const check of checks) {
      workspace ??= await CheckWorkspace.open(site, examiner.setup, commit);
      await examiner.announce(commit === examiner.run.base ? "base" : "checks", commandOf(check));
      const began = performance.now();
      const ran = await workspace.check(check);
      const facts = { tookMs: Math.ceil(performance.now() - began), sandbox: site.sandbox.profile };
      results.push({ ...notRun(check, commit, ""), ...facts, ...(await store(examiner, check, ran)) });
      for (const path of ran.touched) leftovers.add(path);
      if (!ran.result.excess) continue;
      await workspace.close();
      workspace = undefined;
    }
    return { checks: results, leftovers: [...leftovers].slice(0, MOST_LEFTOVERS) };
  } catch (error) {
    if (!(error instanceof SetupFailure)) throw error;
    const skipped = checks.map((check) => notRun(check, commit, "set-up failed"));
    return { checks: [await failedSetup(examiner, commit, error), ...skipped], leftovers: [] };
  } finally {
    await workspace?.close();
  }
}

async function failedSetup(
  examiner: Examiner,
  commit: string,
  { message, output }: SetupFailure,
): Promise<CheckResult> {
  const stored = await storeEvidence(examiner, { output, tests: null });
  return {
    name: "setup",
    commit,
    required: true,
    builtIn: true,
    status: "failed",
    detail: oneLine(await scannerOf(examiner).mask(message), DETAIL_CHARS),
    ...stored,
  };
}

async function store(examiner: Examiner, check: Check, ran: CheckOutput): Promise<Partial<CheckResult>> {
  const { bus, run } = examiner;
  const { status, detail, output, tests } = judge(check, ran);
  // No change to the code would mend that, so no agent is paid to try.
  if (ran.isOurs && ran.result.exitCode === UNABLE)
    throw new RunFailure("setup", `The probe "${check.name}" cannot be made: ${detail}.`);
  const [now, coverage] = [Date.now(), parseCoverage(ran.coverageReports)];
  return {
    status,
    detail: oneLine(await scannerOf(examiner).mask(detail), DETAIL_CHARS),
    at: new Date(now).toISOString(),
    ...(await storeEvidence(examiner, { output, tests })),
    ...(tests && { tests: { ran: tests.ran, failed: tests.failed.length } }),
    ...(check.type && { staleAt: new Date(now + toMs(check.staleAfter ?? DEFAULT_STALE_AFTER)).toISOString() }),
    ...(ran.screenshot && { screenshot: await bus.blobs.add(`${run.id}/png`, ran.screenshot) }),
    ...(ran.phoneScreenshot && { phoneScreenshot: await bus.blobs.add(`${run.id}/png`, ran.phoneScreenshot) }),
    ...(ran.violations && { violations: await mapTexts(ran.violations, scannerOf(examiner).mask) }),
    ...(coverage.length > 0 && { coverage: await bus.blobs.putJson(run.id, coverage) }),
  };
}
