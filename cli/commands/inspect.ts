import { resolve } from "node:path";
import type { Client } from "../../client/client.ts";
import { diffOf, fetchRun } from "../../client/commits.ts";
import { follow } from "../../client/follow.ts";
import { exportRun } from "../../client/inspect/export.ts";
import { listRuns } from "../../client/inspect/listing.ts";
import { assertAgent, renderEntry, shownEntry } from "../../client/inspect/transcript.ts";
import type { RunEvent } from "../../schemas/event.ts";
import { isErrand } from "../../schemas/pipeline-rules.ts";
import { hasEnded, type RunState } from "../../schemas/run-state.ts";
import { oneLine } from "../../schemas/text.ts";
import { formatUsd } from "../../schemas/usage.ts";
import type { RunView } from "../../schemas/views/run.ts";
import { writePatch } from "../output/patch.ts";
import { painterFor, print, printJson, say, table } from "../output/print.ts";
import { eventLine } from "../output/progress.ts";
import { printRun } from "../output/summary.ts";
import { type JsonOption, withClient, withRun } from "../with-client.ts";

type Prefix = string | undefined;
type LogOptions = JsonOption & { follow?: boolean; agent?: string };

export function status(prefix: Prefix, options: JsonOption): Promise<void> {
  return withRun(prefix, async (client, state) => printRun(await client.snapshot(state), options));
}

export function list({ json }: JsonOption): Promise<void> {
  return withClient(async (client) => {
    const runs = await listRuns(client);
    if (json) printJson(runs);
    else if (runs.length)
      print(table([["RUN", "STATUS", "COST", "STARTED (UTC)", "TASK"], ...runs.map(rowOf)]).join("\n"));
    else say('There are no runs yet. Start one with: waggle run "TASK"');
  });
}

export function logs(prefix: Prefix, options: LogOptions): Promise<void> {
  return withRun(prefix, async (client, state) => {
    const { agent, json } = options;
    if (agent !== undefined) return transcript(client, state, agent, options);
    const paint = painterFor(process.stdout);
    const onEvent = (event: RunEvent): void =>
      print(json ? JSON.stringify(event) : `${paint("dim", event.at.slice(11, 19))} ${eventLine(event, paint)}`);
    if (options.follow) await followWhileRead(client, state, onEvent);
    else for await (const event of client.bus.events.read(state.id)) onEvent(event);
  });
}

export function diff(prefix: Prefix, { json }: JsonOption): Promise<void> {
  return withRun(prefix, async (client, state) => {
    const patch = await diffOf(client, state);
    if (json) printJson({ id: state.id, base: state.base, head: state.head, diff: patch.toString() });
    else if (patch.length) writePatch(patch, process.stdout);
    else say(`${state.id} has no change${hasEnded(state.status) ? "" : " yet"}.`);
  });
}

export function fetch(prefix: Prefix, { json }: JsonOption): Promise<void> {
  return withRun(prefix, async (client, state) => {
    const branch = await fetchRun(client, state, process.cwd());
    if (json) printJson({ id: state.id, branch, head: state.head });
    else print(branch);
  });
}

export function exportTo(prefix: Prefix, { json, out }: JsonOption & { out?: string }): Promise<void> {
  return withRun(prefix, async (client, state) => {
    const path = resolve(out ?? `waggle-${state.id}`);
    const files = await exportRun(client, state, path);
    if (json) printJson({ id: state.id, path, files });
    else print(path);
  });
}

async function transcript(client: Client, state: RunState, agent: string, options: LogOptions): Promise<void> {
  const isToCome = options.follow && !hasEnded(state.status) && /^[\w-]+$/.test(agent);
  if (!isToCome) assertAgent(state, agent);
  const journal = client.bus.journal(state.id, agent);
  const printNews = async (): Promise<void> => {
    for await (const stored of journal.read()) {
      const entry = await shownEntry(state, stored);
      const text = options.json ? JSON.stringify(entry) : renderEntry(entry);
      if (text) print(text);
    }
  };
  let printing = printNews();
  const onEvent = (): void => {
    printing = printing.then(printNews);
    printing.catch(() => {});
  };
  if (options.follow) await followWhileRead(client, state, onEvent);
  await printing;
}

async function followWhileRead(client: Client, { id }: RunState, onEvent: (event: RunEvent) => void): Promise<void> {
  const readerGone = new AbortController();
  process.stdout.once("error", () => readerGone.abort());
  await follow(client, id, { onEvent, until: ({ status }) => hasEnded(status), signal: readerGone.signal });
}

function rowOf({ id, status, reason, verified, usage, createdAt, title, pipeline }: RunView): string[] {
  const standing = verified ? "verified" : isErrand(pipeline) && pipeline !== "follow" ? pipeline : "unverified";
  const detail = status === "done" ? standing : status === "failed" && reason?.code;
  const cost = usage.usd === null ? "unknown" : formatUsd(usage.usd);
  return [
    id,
    detail ? `${status} (${detail})` : status,
    cost,
    createdAt.slice(0, 16).replace("T", " "),
    oneLine(title, 50),
  ];
}
