import { readTask } from "../../infra/bus/blobs.ts";
import { repoFor } from "../../schemas/daemon.ts";
import { DAY_MS } from "../../schemas/duration.ts";
import { TrackerError } from "../../schemas/failure.ts";
import { filesNamedIn, isPathOf } from "../../schemas/issue-clues.ts";
import { bullets, listSome, oneLine, paragraphs, plural } from "../../schemas/text.ts";
import type { Step } from "../step.ts";

const MOST_FILES = 10;
const MOST_ALERTS = 20;
const CHURN_DAYS = 90;

/** The churn, the failed runs and the security alerts of the files that a task names, for whoever sizes it. */
export async function hazardsText(step: Step): Promise<string> {
  const { bus, run } = step;
  const repository = await step.repository();
  const names = filesNamedIn(await readTask(bus.blobs, run.id));
  const { paths: all } = await repository.tree(run.base);
  const paths = all.filter((path) => names.some((name) => isPathOf(name, path))).slice(0, MOST_FILES);
  if (paths.length === 0) return "";
  const [runs, alerts] = await Promise.all([bus.runs.values(), alertsOf(step)]);
  const failed = runs.filter(({ status, repository }) => status === "failed" && repository.id === run.repository.id);
  const since = new Date(Date.parse(run.createdAt) - CHURN_DAYS * DAY_MS).toISOString();
  const lineOf = async (path: string): Promise<string> => {
    const commits = await repository.git.text([
      "rev-list",
      "--count",
      `--since=${since}`,
      run.base,
      "--",
      `:(literal)${path}`,
    ]);
    const failures = failed.filter(({ work }) => work?.files.some((file) => file.path === path));
    const titles = alerts?.filter((alert) => alert.path === path).map(({ title }) => oneLine(title, 120));
    const alerted = titles?.length ? `, open security alerts: ${listSome(titles, 3)}` : "";
    return `${path}: ${plural(Number(commits), "commit")} in ${CHURN_DAYS} days, ${plural(failures.length, "failed run")}${alerted}`;
  };
  return paragraphs(
    bullets("The record of the files that the task names:", await Promise.all(paths.map(lineOf))),
    "Nobody watches this run. If a file that has to change is changed very often, has defeated earlier runs or has a security alert, the task is at least `moderate`, so that it is reviewed.",
  );
}

/** The open security alerts on these files, for whoever reviews a change to them. */
export async function alertsText(step: Step, paths: string[]): Promise<string> {
  const alerts = (await alertsOf(step))?.filter(({ path }) => paths.includes(path)) ?? [];
  return bullets(
    "Security alerts that were open on these files before the change. One is a finding only if the change makes it worse, or is meant to end it and does not:",
    alerts.slice(0, MOST_ALERTS).map(({ path, title }) => `${path}: ${oneLine(title, 120)}`),
  );
}

async function alertsOf({ bus, run, trackers }: Step): Promise<{ path: string; title: string }[] | undefined> {
  const daemon = await bus.daemons.get(run.settings.daemon ?? "");
  const key = (await bus.runs.get(run.id))?.issue?.key;
  try {
    return daemon && key ? await (await trackers.forge(daemon.forgeSite)).alerts(repoFor(daemon, key)) : undefined;
  } catch (error) {
    if (error instanceof TrackerError) return undefined;
    throw error;
  }
}
