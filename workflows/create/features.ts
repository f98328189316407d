import type { TaskState } from "../../schemas/batch/state.ts";
import { setbackLines } from "../../schemas/batch/wording.ts";
import { blocking, isVerified } from "../../schemas/check-rules.ts";
import { LAST_MILESTONE, milestonesAt } from "../../schemas/create/rules.ts";
import { passingLine } from "../../schemas/create/wording.ts";
import type { Environment } from "../../schemas/environment.ts";
import { RunFailure } from "../../schemas/failure.ts";
import type { Stage } from "../../schemas/pipeline.ts";
import type { Check } from "../../schemas/project-config.ts";
import { buildTasks } from "../batch/build-tasks.ts";
import { mainLine } from "../build/lines.ts";
import { write } from "../build/write.ts";
import { failureOf, throwAny } from "../failure.ts";
import { gainReview } from "../review/gain-review.ts";
import { approveChange, passGuard } from "../review/guard.ts";
import type { Run } from "../run.ts";
import { checksOn, passChecks } from "../stages/verify.ts";
import { blueprintOf, creationOf, publish, settle, tryToPublish, updateCreation } from "./progress.ts";

/** Builds what is left. What passes gets its README and its full run of the checks, also if some of it is set aside. */
export async function features(run: Run): Promise<void> {
  run.update({ environment: environmentWith(run, []) });
  if (run.state.batch) await buildTasks(run, { afterMerge: (task) => admit(run, task) });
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
  const { passing: before } = creationOf(run);
  const built = [...new Set([...before, ...mergedIds(run)])];
  const own = await run.steps.featureChecks(run.context, blueprintOf(run), built);
  const ownNames = Object.values(own).flatMap((checks) => checks.map(({ name }) => name));
  run.update({ environment: environmentWith(run, Object.values(own).flat()), checks: [] });
  if (run.state.work) {
    const failure = await failureOf(passChecks(run));
    if (failure?.code !== "checks") throwAny([failure]);
  } else run.update(await checksOn(run, run.state.head));

  const { checks, head } = run.state;
  const common = checks.filter(({ name }) => !ownNames.includes(name));
  if (!isVerified(common, head)) return;
  const hasPassed = ({ name }: Check): boolean => checks.some((each) => each.name === name && each.status === "passed");
  const passing = built.filter((id) => own[id]?.every(hasPassed));
  if (passing.join() === before.join()) settle(run);
  else await mark(run, passing, "chore: mark the features as the full run of the checks found them");
}

function mergedIds({ state }: Run): string[] {
  return state.batch?.tasks.filter(({ status }) => status === "merged").map(({ id }) => id) ?? [];
}

function environmentWith({ state }: Run, more: Check[]): Environment {
  return { ...(state.environment as Environment), checks: [...(state.settings.checks ?? []), ...more] };
}

function shortfall(run: Run): RunFailure {
  const { batch, checks } = run.state;
  const failed = blocking(checks).slice(0, 10);
  const lines = [...(batch ? setbackLines(batch) : []), ...failed.map(({ name, detail }) => `${name}: ${detail}`)];
  const fix = 'To go on with what is left, run "waggle create" again.';
  return new RunFailure("checks", [`${passingLine(creationOf(run))}.`, ...lines, fix].join("\n"));
}
