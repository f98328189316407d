import * as z from "zod";
import { readingsName, releaseClaim, type TargetName } from "../../infra/bus/releases.ts";
import { readNote } from "../../infra/git/notes.ts";
import type { Home } from "../../infra/system/home.ts";
import { Refusal } from "../../schemas/failure.ts";
import { Reading, type ReleaseOrder } from "../../schemas/release.ts";
import { environmentOf, hasTouched, inOrder, withDependencies } from "../../schemas/release-rules.ts";
import { hasEnded, type RunState } from "../../schemas/run-state.ts";
import type { Client } from "../client.ts";
import { type ErrandRequest, type Project, planErrand, projectAt, releaseConfigOf, startWithNote } from "./errand.ts";

export interface ReleaseRequest extends ErrandRequest {
  ref: string;
  dryRun?: boolean;
  yes?: boolean;
}

/** Refuses all that can be refused without one of our servers. */
export async function projectToRelease(home: Home, { cwd, ref }: ReleaseRequest): Promise<Project> {
  const project = await projectAt(home, cwd, ref);
  const { checkout, origin } = project;
  releaseConfigOf(project);
  if ((await readNote(checkout.git, origin.base)).length) return project;
  throw new Refusal(
    `${origin.base.slice(0, 7)} has no evidence, so it may not be released. Check it out and run "waggle check --sign", ` +
      'or, if it was made elsewhere, "waggle evidence fetch".',
  );
}

export async function startRelease(client: Client, project: Project, request: ReleaseRequest): Promise<RunState> {
  const { dryRun: isDryRun, yes, pool } = request;
  const where = whereOf(project);
  const open = isDryRun ? undefined : await openRelease(client, where);
  if (open)
    throw new Refusal(
      `${where.environment} has a release already. Follow it with "waggle wait ${open}", or cancel it.`,
    );
  const task = `${isDryRun ? "Plan" : "Release"} ${project.origin.base.slice(0, 7)} to ${where.environment}`;
  const shown = isDryRun ? undefined : await shownPlans(client, project);
  const planned = await planErrand(project, { task, pipeline: "release", yes, pool }, { isDryRun, shown });
  return startWithNote(client, project, planned);
}

/** Has a worker compare the state of each unit with what it was when the live release ended. */
export async function startDiff(client: Client, { cwd, pool }: ErrandRequest): Promise<RunState> {
  const here = await projectAt(client.home, cwd);
  const [{ units }, where] = [releaseConfigOf(here), whereOf(here)];
  if (!units.some(({ state }) => state))
    throw new Refusal('No unit has a "state" command, so there is nothing to compare. Add one in waggle.yaml.');
  const live = (await client.bus.releases.get(where))?.live;
  if (!live) throw new Refusal(`No release of this project is live in ${where.environment}.`);
  const open = await openRelease(client, where);
  if (open) client.say(`${open} is under way, and may have made differences.`);
  const wish = { task: `Compare ${where.environment}`, pipeline: "release-diff", pool } as const;
  const order = { units: inOrder(units).map(({ name }) => name) };
  return client.start(await planErrand(await projectAt(client.home, cwd, live.commit), wish, order));
}

/** The commands run on a commit that has been let through to this environment, and on no other. */
export async function startLogs(
  client: Client,
  request: ErrandRequest & { unit: string; deps?: boolean },
): Promise<RunState> {
  const { cwd, pool, unit, deps } = request;
  const here = await projectAt(client.home, cwd);
  const [{ units }, where] = [releaseConfigOf(here), whereOf(here)];
  const names = units.map(({ name }) => name);
  if (!names.includes(unit)) throw new Refusal(`There is no unit "${unit}". There are: ${names.join(", ")}.`);
  const wanted = deps ? withDependencies(units, unit) : [unit];
  if (!units.some(({ name, logs }) => logs && wanted.includes(name)))
    throw new Refusal(`${unit} has no "logs" command. Add one in waggle.yaml.`);
  const target = await client.bus.releases.get(where);
  if (!target) throw new Refusal(`Nothing of this project has been released to ${where.environment}.`);
  const project = await projectAt(client.home, cwd, (target.live ?? target.changed).commit);
  return client.start(
    await planErrand(project, { task: `Logs of ${unit}`, pipeline: "release-logs", pool }, { units: wanted }),
  );
}

/** What a diff or a look at the logs has found, once its run is done. */
export async function readingsOf({ bus }: Client, state: RunState): Promise<Reading[]> {
  return z.array(Reading).parse(await bus.blobs.getJson(readingsName(state)));
}

/** The whole plans of a release. With no `prefix`, of the project's latest. */
export async function plansOf(
  client: Client,
  prefix: string | undefined,
  cwd: string,
): Promise<{ unit: string; digest: string; text: string }[]> {
  const [state] =
    prefix === undefined
      ? await releasesOf(client, await projectAt(client.home, cwd))
      : [await client.find(prefix, cwd)];
  const plans = state?.release?.units.flatMap(({ name, plan }) => (plan ? { unit: name, ...plan } : [])) ?? [];
  if (plans.length === 0) throw new Refusal("There are no plans to show. To make some: waggle release REF --dry-run");
  const textOf = async (stored: string): Promise<string> => (await client.bus.blobs.get(stored)).toString();
  return Promise.all(plans.map(async ({ unit, digest, stored }) => ({ unit, digest, text: await textOf(stored) })));
}

export function whereOf(project: Project): TargetName {
  return { repository: project.origin.repository, environment: environmentOf(releaseConfigOf(project)) };
}

async function openRelease({ bus }: Client, where: TargetName): Promise<string | undefined> {
  const holder = (await bus.claims.get(releaseClaim(where)))?.run;
  const state = holder ? await bus.runs.get(holder) : undefined;
  return state && !hasEnded(state.status) ? state.id : undefined;
}

/** What the commit's latest dry run has shown, unless a release has changed the environment since. */
async function shownPlans(client: Client, project: Project): Promise<ReleaseOrder["shown"]> {
  for (const { id, base, status, settings, release } of await releasesOf(client, project)) {
    if (!release) continue;
    if (hasTouched(release)) return undefined;
    if (!settings.releasing?.isDryRun || status !== "done" || base !== project.origin.base) continue;
    return { run: id, plans: Object.fromEntries(release.units.map(({ name, plan }) => [name, plan?.digest ?? ""])) };
  }
  return undefined;
}

/** Newest first. */
async function releasesOf(client: Client, project: Project): Promise<RunState[]> {
  const { repository: here, environment } = whereOf(project);
  return (await client.list()).filter(
    ({ repository: { id, dir }, release }) =>
      id === here.id && dir === here.dir && release?.environment === environment,
  );
}
