import { readHomeConfig, readProjectConfig } from "../../infra/config/config-files.ts";
import { newRun } from "../../infra/config/new-run.ts";
import { Checkout } from "../../infra/git/checkout.ts";
import { RemoteRepository } from "../../infra/git/remote-repository.ts";
import { ensureStack, externalStack } from "../../infra/stack/stack.ts";
import type { Home } from "../../infra/system/home.ts";
import { Backlog } from "../../infra/trackers/backlog.ts";
import { assertTokenMayPush } from "../../infra/trackers/push-rights.ts";
import type { Ranked } from "../../schemas/backlog.ts";
import { type Daemon, scopeText, Tuning, type Watch } from "../../schemas/daemon.ts";
import { Refusal } from "../../schemas/failure.ts";
import { type Lane, laneOf } from "../../schemas/lanes.ts";
import { isErrand } from "../../schemas/pipeline-rules.ts";
import type { Scale } from "../../schemas/pool.ts";
import type { ProjectConfig } from "../../schemas/project-config.ts";
import { noWorkerLine } from "../../schemas/wording.ts";
import type { Client } from "../client.ts";
import { trackersOf } from "../clone.ts";
import { pick } from "../pick.ts";
import { assertUsableHere } from "../request.ts";

/** Refuses now what would otherwise fail at each poll, with nobody watching. Returns the watch with its model pinned. */
export async function checkedWatch(home: Home, watch: Watch, cwd: string): Promise<Watch> {
  const { project, scope, settings, choices, pool, author } = watch;
  const trackers = trackersOf(home);
  const rules = await localRules(home, watch, cwd);
  const repository = project?.repository ?? { id: "", path: "", dir: "", author };
  const origin = { repository, base: "", project: rules ?? {}, config: readHomeConfig(home), charter: undefined, cwd };
  const trial = (pipeline?: string) => newRun({ ...choices, pipeline, pool, task: "A trial" }, origin).state;
  for (const pipeline of [choices.pipeline ?? [], Object.values(settings.pipelines)].flat()) {
    if (isErrand(pipeline)) throw new Refusal(`"${pipeline}" builds nothing, so it is no pipeline for an issue.`);
    // Without a clone, a pipeline that is not built in may well be the repository's own.
    if (rules) trial(pipeline);
  }
  const state = trial(rules && choices.pipeline);
  assertUsableHere(home, state);
  await (await trackers.tracker(scope)).labelled(scope, settings.label);
  if (project) {
    const { fetchUrl, base } = project.destination;
    if (settings.pr) await assertTokenMayPush(await trackers.forge(), project.destination);
    if (!(await (await RemoteRepository.open(home, fetchUrl, "/")).tipOf(base)))
      throw new Refusal(`${fetchUrl} has no branch ${base}. Push it, or name another with --base.`);
  }
  return { ...watch, choices: { ...choices, model: choices.model && String(state.settings.models.medium) } };
}

/** Starts a daemon, or gives new settings to the one that has the same scope. Its open runs stay its own. */
export async function startDaemon(client: Client, watch: Watch): Promise<Daemon> {
  const { bus, say } = client;
  const now = new Date().toISOString();
  const daemon = await bus.daemons.save(watch.id, (before) => ({
    ...{ polls: 0, polledAt: null, queued: 0, runs: [], patrols: 0 },
    ...before,
    ...watch,
    ...{ status: "running", startedAt: now, patrolledAt: Date.now(), error: null, problems: [] },
    tuning: Tuning.parse({}),
  }));
  await (await client.dispatcher()).wake(daemon);
  await bus.events.emit(daemon.id, { type: "daemon", action: "started", text: `Watching ${scopeText(daemon.scope)}.` });
  await keepWorkers(client, daemon.pool);
  if (await bus.workers.isEmpty(daemon.pool)) say(noWorkerLine(daemon.pool));
  return daemon;
}

/** Its open runs go on. */
export async function stopDaemon(client: Client, { id, status }: Daemon): Promise<Daemon> {
  const daemon = await client.bus.daemons.change(id, () => ({ status: "stopped" }));
  if (status === "stopped") return daemon;
  await (await client.dispatcher()).wake(daemon);
  await client.bus.events.emit(id, { type: "daemon", action: "stopped", text: "The daemon has stopped." });
  return daemon;
}

/** The one that is named, or else those that were started in the clone at `cwd`, or else all. */
export async function findDaemons(client: Client, prefix: string | undefined, cwd: string): Promise<Daemon[]> {
  const all = (await client.bus.daemons.list()).sort((a, b) => b.startedAt.localeCompare(a.startedAt));
  if (prefix !== undefined) {
    const id = prefix.startsWith("daemon_") ? prefix : `daemon_${prefix}`;
    return [pick(all, id, `There is no daemon "${prefix}". "waggle daemon status --all" shows them all.`)];
  }
  const checkout = await Checkout.find(cwd, client.home.env).catch(() => undefined);
  const own = all.filter(({ project }) => project && project.repository.id === checkout?.id);
  return own.length ? own : all;
}

/** The labelled issues in the order in which a daemon would take them. Nothing is changed. */
export async function triage(client: Client, watch: Watch, cwd: string): Promise<(Ranked & { lane: Lane })[]> {
  const backlog = await Backlog.read(client.bus, trackersOf(client.home), watch);
  const rules = { tuning: Tuning.parse({}), ...watch };
  const configured = (await localRules(client.home, watch, cwd))?.pipeline;
  return (await backlog.rank(backlog.entries)).map((entry) => ({
    ...entry,
    lane: laneOf(rules, entry.issue.labels, entry.score, configured),
  }));
}

/** The working tree's `waggle.yaml`, which stands in for the base commit's where no run is at stake. */
async function localRules(home: Home, { project }: Watch, cwd: string): Promise<ProjectConfig | undefined> {
  const checkout = await Checkout.find(cwd, home.env).catch(() => undefined);
  return checkout && checkout.id === project?.repository.id ? readProjectConfig(checkout) : undefined;
}

/** No command will come to replace a local worker that dies, so the keeper has to. */
async function keepWorkers({ home, say }: Client, pool: string): Promise<void> {
  const workers = (scales: Record<string, Scale>): Record<string, Scale> =>
    Object.hasOwn(scales, pool) ? { [pool]: { ...(scales[pool] as Scale), isKept: true } } : {};
  if (!externalStack(home)) await ensureStack(home, { workers, startsWork: true, say });
}
