import type { Client } from "../../client/client.ts";
import { patiently } from "../../client/clone.ts";
import {
  checkedWatch,
  findDaemons,
  triage as rankIssues,
  startDaemon,
  stopDaemon,
} from "../../client/daemon/daemon.ts";
import { planWatch, type WatchRequest } from "../../client/daemon/request.ts";
import { homeOf } from "../../infra/system/home.ts";
import { type Daemon, scopeText, type Watch } from "../../schemas/daemon.ts";
import { type DaemonView, daemonView, triageView } from "../../schemas/daemon-view.ts";
import { formatMs } from "../../schemas/duration.ts";
import { Refusal } from "../../schemas/failure.ts";
import { listSome, paragraphs } from "../../schemas/text.ts";
import { daemonText, triageText } from "../output/daemon.ts";
import { print, printJson, say } from "../output/print.ts";
import { type JsonOption, withClient } from "../with-client.ts";

type WatchOptions = Omit<WatchRequest, "cwd"> & JsonOption;
type PickOptions = JsonOption & { all?: boolean };

export async function start({ json, ...flags }: WatchOptions): Promise<void> {
  const [home, cwd] = [homeOf(process.env), process.cwd()];
  const watch = await patiently(say, async () => checkedWatch(home, await planWatch(home, { ...flags, cwd }), cwd));
  const work = async (client: Client): Promise<void> => {
    const view = await viewOf(client, await startDaemon(client, watch));
    if (json) return printJson(view);
    print(`${view.id} watches ${view.watches} for the label ${view.label}, every ${formatMs(view.intervalMs)}.`);
    say("To watch it work: waggle logs --all");
  };
  await withClient(work, { startsWork: true });
}

export function stop(prefix: string | undefined, options: PickOptions): Promise<void> {
  return withClient(async (client) => {
    const running = (await chosen(client, prefix, options)).filter(({ status }) => status === "running");
    const ids = listSome(
      running.map(({ id }) => id),
      5,
    );
    if (running.length > 1 && !options.all) throw new Refusal(`Name the daemon, or pass --all. There are ${ids}.`);
    const views = await Promise.all(running.map(async (daemon) => viewOf(client, await stopDaemon(client, daemon))));
    if (options.json) return printJson(views);
    const goOn = views.some(({ runs }) => runs.length) ? " The open runs go on." : "";
    print(ids ? `Stopped ${ids}.${goOn}` : "There is no daemon to stop.");
  });
}

export function status(prefix: string | undefined, options: PickOptions): Promise<void> {
  return withClient(async (client) => {
    const views = await Promise.all((await chosen(client, prefix, options)).map((daemon) => viewOf(client, daemon)));
    if (options.json) printJson(views);
    else print(paragraphs(...views.map(daemonText)) || 'There is no daemon. Start one with "waggle daemon start".');
  });
}

export async function triage({ json, ...flags }: WatchOptions): Promise<void> {
  const [home, cwd] = [homeOf(process.env), process.cwd()];
  const planned = await patiently(say, () => planWatch(home, { ...flags, cwd }));
  await withClient(async (client) => {
    const watch = asRunning(planned, await client.bus.daemons.get(planned.id), flags);
    const views = (await patiently(say, () => rankIssues(client, watch, cwd))).map(triageView);
    if (json) printJson(views);
    else
      print(triageText(views) || `No open issue of ${scopeText(watch.scope)} has the label ${watch.settings.label}.`);
  });
}

/** A daemon that is running is explained by its own settings, except for the flags that are given. */
function asRunning(planned: Watch, daemon: Daemon | undefined, flags: WatchOptions): Watch {
  if (daemon?.status !== "running") return planned;
  const { label = daemon.settings.label, modelTriage = daemon.settings.modelTriage } = flags;
  const { pipeline = daemon.choices.pipeline } = flags;
  return { ...daemon, settings: { ...daemon.settings, label, modelTriage }, choices: { pipeline } };
}

function chosen(client: Client, prefix: string | undefined, { all }: PickOptions): Promise<Daemon[]> {
  if (all && prefix !== undefined) throw new Refusal("Name a daemon or pass --all, and not both.");
  return all ? client.bus.daemons.list() : findDaemons(client, prefix, process.cwd());
}

async function viewOf({ bus }: Client, daemon: Daemon): Promise<DaemonView> {
  const runs = await Promise.all(daemon.runs.map((id) => bus.runs.get(id)));
  return daemonView(
    daemon,
    runs.filter((run) => run !== undefined),
  );
}
