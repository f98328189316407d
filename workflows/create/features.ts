import { isBuilding } from "../../schemas/batch/progress.ts";
import type { TaskState } from "../../schemas/batch/state.ts";
import { setbackLines } from "../../schemas/batch/wording.ts";
import type { CheckResult } from "../../schemas/check-result.ts";
import { blocking, isVerified } from "../../schemas/check-rules.ts";
import { LAST_MILESTONE, milestonesAt } from "../../schemas/create/rules.ts";
import { passingLine } from "../../schemas/create/wording.ts";
import { RunFailure } from "../../schemas/failure.ts";
import type { Stage } from "../../schemas/pipeline.ts";
import type { Check } from "../../schemas/project-config.ts";
import { buildTasks } from "../batch/build-tasks.ts";
import { mainLine } from "../build/lines.ts";
import { repairUntilPassing } from "../build/repairs.ts";
import { write } from "../build/write.ts";
import { failureOf, throwAny } from "../failure.ts";
import { gainReview } from "../review/gain-review.ts";
import { approveChange, passGuard } from "../review/guard.ts";
import type { Run } from "../run.ts";
import { checksOn } from "../stages/verify.ts";
import { harmToTests, restoreTests } from "./kept-tests.ts";
import { blueprintOf, creationOf, environmentWith, publish, settle, tryToPublish, updateCreation } from "./progress.ts";

/** Builds what is left. What passes gets its README and its full run of the checks, also if some of it is set aside. */
export async function features(run: Run): Promise<void> {
  run.update({ environment: environmentWith(run, []) });
  if (isBuilding(run.state.batch)) await restoreTests(run);
  if (run.state.batch) await buildTasks(run, { afterMerge: (task) => admit(run, task) });
  run.update((await run.steps.lockDependencies(run.context)) ?? {});
  await writeReadme(run);
  await checkAll(run);
  const creation = creationOf(run);
  if (creation.passing.length < creation.features.length || blocking(run.state.checks).length) {
    await tryToPublish(run);
    throw shortfall(run);
  }
  if (run.state.head === run.state.base) return;
  await passGuard(run);
  gainReview(run);
  putSealLast(run);
}

/** A review that a run gains is placed just before delivery. */
function putSealLast(run: Run): void {
  const rankOf = ({ name }: Stage): number => ["seal", "deliver"].indexOf(name);
  run.update({ stages: [...run.state.stages].sort((a, b) => rankOf(a) - rankOf(b)) });
}

/** It follows any review that the whole project has gained, so that the last tag is on the last commit. */
export async function seal(run: Run): Promise<void> {
  if (run.state.head !== run.state.base) {
    await passGuard(run);
    const { head } = run.state;
    await restoreTests(run);
    if (run.state.head === head) gainReview(run);
    putSealLast(run);
    if (run.state.head !== head || run.statusOf("review") === "pending")
      return run.markStage({ name: "seal", status: "pending" });
    await approveChange(run);
  }
  settle(run, [LAST_MILESTONE]);
  await publish(run);
}

/** The merge has run the project's checks. The feature's own have passed only in its run, without its siblings. */
async function admit(run: Run, { id }: TaskState): Promise<void> {
  const { passing } = creationOf(run);
  if (!passing.includes(id) && isVerified(run.state.checks, run.state.head)) {
    const own = (await run.steps.featureChecks(run.context, blueprintOf(run), [id]))[id] ?? [];
    const context = { ...run.context, environment: { ...environmentWith(run, []), checks: own } };
    const results = own.length ? await run.steps.checkCommands(context, [], id) : [];
    if (results.every(({ status }) => status === "passed"))
      await mark(run, [...passing, id], `chore: mark ${id} as passing`);
    else run.notice(`${id} is merged, but fails its own check there, so it does not pass yet.`);
  }
  await tryToPublish(run);
}

async function mark(run: Run, passing: string[], message: string): Promise<void> {
  const { features: all, passing: before } = creationOf(run);
  run.update(await run.steps.markFeatures(run.context, blueprintOf(run), passing, message));
  updateCreation(run, { passing });
  const reached = milestonesAt(before.length, all.length);
  const newTags = milestonesAt(passing.length, all.length).filter((name) => !reached.includes(name));
  settle(run, newTags);
}

async function writeReadme(run: Run): Promise<void> {
  const { passing } = creationOf(run);
  const brief = { kind: "readme" as const, blueprint: blueprintOf(run), passing };
  const merged = mergedIds(run).length;
  if (merged) await write<"summary">(run, mainLine(run), { role: "docs-writer", key: `readme/${merged}`, brief });
  run.update((await run.steps.ensureReadme(run.context, blueprintOf(run), run.state.title)) ?? {});
}

/** The project's checks and those of every feature that is built, with repairs. Their results are the last marks. */
async function checkAll(run: Run): Promise<void> {
  const own = await run.steps.featureChecks(run.context, blueprintOf(run), builtIds(run));
  run.update({ environment: environmentWith(run, Object.values(own).flat()) });
  const { repairs } = run.state.settings.limits;
  const failure = await failureOf(repairUntilPassing(run, mainLine(run), repairs, () => verdict(run, own)));
  if (failure?.code !== "checks") throwAny([failure]);
}

/** It marks before any repair, which may break more or be cut short, and must not leave a broken feature passing. */
async function verdict(run: Run, own: Record<string, Check[]>): Promise<CheckResult[]> {
  const { checks: found, survey } = await checksOn(run, run.state.head);
  const [harm] = await harmToTests(run);
  const checks = found.map((check) => (check.name === harm?.name ? harm : check));
  run.update({ checks, survey });
  const ownNames = Object.values(own).flatMap((each) => each.map(({ name }) => name));
  const common = checks.filter(({ name }) => !ownNames.includes(name));
  if (!isVerified(common, run.state.head)) return blocking(checks);

  const hasPassed = ({ name }: Check): boolean => checks.some((each) => each.name === name && each.status === "passed");
  const passing = builtIds(run).filter((id) => own[id]?.every(hasPassed));
  if (passing.join() === [...creationOf(run).passing].sort().join()) settle(run);
  else await mark(run, passing, "chore: mark the features as the full run of the checks found them");
  return blocking(checks);
}

/** A feature with no task passed when the run began. It counts also once it has lost its mark, so that it is repaired. */
function builtIds(run: Run): string[] {
  const unbuilt = run.state.batch?.tasks.filter(({ status }) => status !== "merged").map(({ id }) => id) ?? [];
  return creationOf(run)
    .features.filter((id) => !unbuilt.includes(id))
    .sort();
}

function mergedIds({ state }: Run): string[] {
  return state.batch?.tasks.filter(({ status }) => status === "merged").map(({ id }) => id) ?? [];
}

function shortfall(run: Run): RunFailure {
  const { batch, checks } = run.state;
  const failed = blocking(checks).slice(0, 10);
  const lines = [...(batch ? setbackLines(batch) : []), ...failed.map(({ name, detail }) => `${name}: ${detail}`)];
  const fix = 'To go on with what is left, run "waggle create" again.';
  return new RunFailure("checks", [`${passingLine(creationOf(run))}.`, ...lines, fix].join("\n"));
}
