import type { Draft } from "../../activities/create/draft.ts";
import { picked } from "../../schemas/answer-rules.ts";
import type { Brief } from "../../schemas/brief.ts";
import type { CheckResult } from "../../schemas/check-result.ts";
import { blocking, hasFailed } from "../../schemas/check-rules.ts";
import { RunFailure } from "../../schemas/failure.ts";
import { UI_REVIEWER } from "../../schemas/interface-rules.ts";
import type { HandedIn } from "../../schemas/role-results.ts";
import { oneLine, plural } from "../../schemas/text.ts";
import { again } from "../assignments.ts";
import { mainLine } from "../build/lines.ts";
import { write } from "../build/write.ts";
import type { Run } from "../run.ts";
import { intake } from "../stages/intake.ts";
import { checksOn } from "../stages/verify.ts";
import { blueprintOf, creationOf, settle, tryToPublish, updateCreation } from "./progress.ts";

/** Ends with a project whose checks work, and a task for each feature that is left. One that exists has no scaffold made. */
export async function initialize(run: Run): Promise<void> {
  if (!creationOf(run).blueprint) await scaffold(run);
  else if (!run.state.environment) await intake(run);
  const { options, remote } = creationOf(run);
  const { batch, hasPages, ...listed } = await run.steps.beginFeatures(run.context, blueprintOf(run), {
    options,
    remote,
  });
  const { settings } = run.state;
  const added = hasPages && !settings.skip.includes(UI_REVIEWER) ? [UI_REVIEWER] : [];
  const reserved = [...(settings.reserved ?? []), "waggle.yaml"];
  run.update({ batch, settings: { ...settings, reserved, with: [...new Set([...settings.with, ...added])] } });
  updateCreation(run, listed);
  await tryToPublish(run);
}

async function scaffold(run: Run): Promise<void> {
  let { ref } = await withPlatform(run, await initializer(run, { kind: "scaffold" }, "scaffold"));
  for (let repairs = 0; ; repairs++) {
    const draft = await run.steps.draftProject(run.context, ref, creationOf(run).specification);
    run.update({ environment: draft.environment });
    const { checks } = await checksOn(run, draft.head, { isPart: true });
    const failed = blocking(checks);
    if (failed.length === 0 && (await canFail(run, checks))) return adopt(run, draft, checks);
    if (repairs === run.state.settings.limits.repairs) throw notWorking(failed, repairs);
    // A workspace whose set-up fails falls back on the base's, and this base has nothing to set up.
    if (failed.some(({ name }) => name === "setup")) run.update({ environment: { ...draft.environment, setup: null } });
    ({ ref } = await initializer(run, { kind: "rescaffold", failed }));
  }
}

async function initializer(run: Run, brief: Brief, key?: string): Promise<HandedIn<"scaffold">> {
  const written: HandedIn = await write<"summary">(run, mainLine(run), { role: "initializer", brief, key });
  return written as HandedIn<"scaffold">;
}

/** The question is put once. Words that name no option are the answer as they stand. */
async function withPlatform(run: Run, handedIn: HandedIn<"scaffold">): Promise<HandedIn<"scaffold">> {
  const options = handedIn.result.platforms?.map((each) => oneLine(each, 200)) ?? [];
  if (options.length === 0 || creationOf(run).platform) return handedIn;
  const lines = options.map((each, index) => `${index + 1}. ${each}${index ? "" : " (recommended)"}`);
  const text = ["The specification leaves the platform open. Which is it?", ...lines].join("\n");
  const isAsked = !run.state.settings.yes && options.length > 1;
  const answer = isAsked ? await run.person.ask({ kind: "choice", text, options }) : undefined;
  const platform = options[answer ? picked(options, answer) : 0] ?? answer?.text ?? "";
  updateCreation(run, { platform });
  run.notice(`Platform: ${oneLine(platform, 200)}`);
  return initializer(
    run,
    again(`The platform is: ${platform}\nNow scaffold the project, and submit the whole result.`),
  );
}

/** A runner whose output is not known has to show it in another way: by failing where there is no project. */
async function canFail(run: Run, results: CheckResult[]): Promise<boolean> {
  const counts = results.flatMap(({ tests }) => tests?.ran ?? []);
  if (counts.length) return counts.some((ran) => ran > 0);
  const checks = run.state.environment?.checks.filter(({ type }) => !type) ?? [];
  if (checks.length === 0) return false;
  const empty = {
    ...run.context,
    head: run.state.base,
    environment: { setup: null, checks, source: "agent" as const },
  };
  return (await run.steps.checkCommands(empty, [], "no project, where they should fail")).some(hasFailed);
}

function adopt(run: Run, { head, work, environment, blueprint }: Draft, checks: CheckResult[]): void {
  const settings = { ...run.state.settings, setup: environment.setup ?? undefined, checks: environment.checks };
  run.update({ head, work, checks, settings });
  updateCreation(run, { blueprint });
  settle(run);
}

function notWorking(failed: CheckResult[], repairs: number): RunFailure {
  const why = failed.map(({ name, detail }) => `${name}: ${detail}`).join("\n") || "It has no check that runs a test.";
  return new RunFailure("setup", `The scaffold does not work after ${plural(repairs, "repair")}.\n${why}`);
}
