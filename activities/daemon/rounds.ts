import { readMetrics } from "../../infra/bus/metrics.ts";
import { filingOf, newRun } from "../../infra/config/new-run.ts";
import { DEFAULT_DAYS } from "../../schemas/choices.ts";
import { toMs } from "../../schemas/duration.ts";
import { PATROL_TASK } from "../../schemas/suspicion.ts";
import { tuned } from "../../schemas/tuning.ts";
import { isDaySpent, orProblem } from "./problems.ts";
import type { Shift } from "./shift.ts";
import { sourceOf } from "./source.ts";

const POLLS_A_TUNING = 10;

/** An organisation's repositories take turns. The round counts before it starts, so one that fails is not repeated. */
export async function patrolIfDue(shift: Shift): Promise<void> {
  const { id, settings, choices, pool, patrols, patrolledAt } = shift.daemon;
  if (settings.patrol === false || Date.now() - patrolledAt < toMs(settings.patrol)) return;
  if (await isDaySpent(shift)) return;
  await shift.change(() => ({ patrols: patrols + 1, patrolledAt: Date.now() }));
  const repos = await watchedRepos(shift);
  const repo = repos[patrols % repos.length];
  if (!repo) return;
  await orProblem(shift, `the patrol of ${repo}`, async () => {
    const { origin } = await sourceOf(shift, repo);
    const filing = await filingOf(origin.project, async () => repo);
    const planned = newRun({ ...choices, task: PATROL_TASK, pipeline: "patrol", pool }, origin, { filing, daemon: id });
    await shift.start(planned);
    await shift.tell("patrolled", `Run ${planned.state.id} patrols ${repo}.`);
  });
}

export async function tuneIfDue(shift: Shift): Promise<void> {
  const { id, settings, polls, tuning: before } = shift.daemon;
  if (!settings.selfTune || polls % POLLS_A_TUNING !== 0) return;
  const metrics = await readMetrics(shift.bus, { days: DEFAULT_DAYS, isWanted: (run) => run.settings.daemon === id });
  const bounds = { ...settings, intervalMs: toMs(settings.interval), leastIntervalMs: toMs(settings.leastInterval) };
  const { tuning, reasons } = tuned(metrics, bounds, before);
  for (const reason of reasons) await shift.tell("tuned", reason);
  if (reasons.length) await shift.change(() => ({ tuning }));
}

async function watchedRepos({ daemon: { project, scope, forgeSite }, trackers }: Shift): Promise<string[]> {
  if (project) return [project.destination.repo];
  return (await trackers.forge(forgeSite)).repositories(scope.organisation ?? "", scope.filter);
}
