import { resolve } from "node:path";
import { diffOf, fetchRun } from "../../client/commits.ts";
import { exportRun } from "../../client/inspect/export.ts";
import { listRuns } from "../../client/inspect/listing.ts";
import { isAboutChecks } from "../../schemas/pipeline-rules.ts";
import { hasEnded } from "../../schemas/run-state.ts";
import { oneLine } from "../../schemas/text.ts";
import { formatUsd } from "../../schemas/usage.ts";
import type { RunView } from "../../schemas/views/run.ts";
import { writePatch } from "../output/patch.ts";
import { print, printJson, say, table, utcMinute } from "../output/print.ts";
import { type JsonOption, withClient, withRun } from "../with-client.ts";

type Prefix = string | undefined;

export function list({ json }: JsonOption): Promise<void> {
  return withClient(async (client) => {
    const runs = await listRuns(client);
    if (json) printJson(runs);
    else if (runs.length)
      print(table([["RUN", "STATUS", "COST", "STARTED (UTC)", "TASK"], ...runs.map(rowOf)]).join("\n"));
    else say('There are no runs yet. Start one with: waggle run "TASK"');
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

function rowOf({ id, status, reason, verified, usage, createdAt, title, pipeline }: RunView): string[] {
  const standing = verified ? "verified" : isAboutChecks(pipeline) ? "unverified" : pipeline;
  const detail = status === "done" ? standing : status === "failed" && reason?.code;
  const cost = usage.usd === null ? "unknown" : formatUsd(usage.usd);
  return [id, detail ? `${status} (${detail})` : status, cost, utcMinute(createdAt), oneLine(title, 50)];
}
