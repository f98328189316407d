import * as z from "zod";
import { Taken } from "../../infra/bus/claims.ts";
import { releaseClaim, type TargetName } from "../../infra/bus/releases.ts";
import { trustedIn } from "../../infra/evidence/envelope.ts";
import { trustedKeys } from "../../infra/evidence/keys.ts";
import { judgeEvidence } from "../../infra/evidence/verdict.ts";
import { resolveEnv } from "../../infra/secrets/references.ts";
import { RunFailure } from "../../schemas/failure.ts";
import type { Release, UnitProgress } from "../../schemas/release.ts";
import type { Unit } from "../../schemas/release-config.ts";
import { configOf, environmentOf, inOrder } from "../../schemas/release-rules.ts";
import type { Step } from "../step.ts";
import { imageFor, pushedImages } from "./images.ts";

export function targetOf({ run }: Step): TargetName {
  return { repository: run.repository, environment: environmentOf(configOf(run)) };
}

/** Keeps the environment for this run until it ends. One that is `midway` may not go on over a later release. */
export async function claimTarget(step: Step, isMidway: boolean): Promise<void> {
  const { bus, run } = step;
  const where = targetOf(step);
  await bus.claims.take(releaseClaim(where), { run: run.id }).catch((error) => {
    throw error instanceof Taken ? new RunFailure("deployment", error.message) : error;
  });
  const last = (await bus.releases.get(where))?.changed.run ?? run.id;
  if (last === run.id) return;
  if (isMidway)
    throw new RunFailure("deployment", `${last} has deployed to ${where.environment} since, so this one cannot go on.`);
  if ((await bus.runs.get(last))?.release?.status === "rollback-failed")
    await step.notice(`The rollback of ${last} failed, so ${where.environment} may still have parts of it.`);
}

/** Judges the commit's evidence before any of its commands has a secret, and returns a release with nothing done. */
export async function admitRelease(step: Step): Promise<Release> {
  const { bus, run, worker } = step;
  const [config, commit, where] = [configOf(run), run.head, targetOf(step)];
  const [lines, keys] = [await noteOf(step), trustedKeys(worker.home, step.config)];
  const tree = await (await step.repository()).treeId(commit);
  const verdict = judgeEvidence(
    { commit, tree, lines },
    { keys, rules: run.settings, config: step.config, now: Date.now() },
  );
  if (!verdict.verified)
    throw new RunFailure("policy", `${commit.slice(0, 7)} may not be released. ${verdict.message}`);
  await assertGranted(step);
  for (const incident of await bus.incidents.list())
    if (incident.commit === commit) await step.notice(`${incident.id} is about this commit: ${incident.title}`);

  const statements = trustedIn(lines, keys).map(({ statement }) => statement);
  const images = pushedImages(statements, commit);
  const live = (await bus.releases.get(where))?.live;
  const pending = (unit: Unit): UnitProgress => ({
    ...{ name: unit.name, strategy: unit.strategy ?? "direct", status: "pending", percent: null },
    image: imageFor(unit, images),
    previousImage: live?.units.find(({ name }) => name === unit.name)?.image ?? null,
    plan: null,
  });
  return {
    environment: where.environment,
    status: "planning",
    previous: live?.commit ?? null,
    evidence: verdict.digest ?? "",
    units: inOrder(config.units).map(pending),
    ...{ findings: [], watchedMs: 0, failure: null, incident: null },
  };
}

export async function noteOf({ bus, run }: Step): Promise<string[]> {
  const note = run.settings.releasing?.note;
  return note ? z.array(z.string()).parse(await bus.blobs.getJson(note)) : [];
}

/** A secret that is missing should stop a release before its first unit, and not roll it back at its last. */
async function assertGranted(step: Step): Promise<void> {
  const [site, config] = [await step.site(), configOf(step.run)];
  const probes = [config.slos, ...config.units.map(({ smoke }) => smoke)].flatMap((each) => each ?? []);
  for (const { env } of [config, ...config.units, ...probes]) await resolveEnv(site, "release", env);
}
