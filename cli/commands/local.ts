import { init as writeProjectFile } from "../../client/init/project-file.ts";
import { draftScope } from "../../client/init/scope-file.ts";
import { ensureStack, externalStack, stopStack, withoutCredentials } from "../../infra/stack/stack.ts";
import { homeOf } from "../../infra/system/home.ts";
import { Refusal } from "../../schemas/failure.ts";
import { DEFAULT_POOL } from "../../schemas/names.ts";
import type { Scale } from "../../schemas/pool.ts";
import { commandOf } from "../../schemas/probe-rules.ts";
import { print, printJson, say, table } from "../output/print.ts";
import type { JsonOption } from "../with-client.ts";

export async function init({
  json,
  project,
  force = false,
}: JsonOption & { project?: boolean; force?: boolean }): Promise<void> {
  if (project) return initScope(force, json);
  const written = await writeProjectFile(homeOf(process.env), { cwd: process.cwd(), force, say });
  if (json) return printJson(written);
  const commands = [
    ...(written.setup ? [["setup", written.setup]] : []),
    ...written.checks.map((check) => [check.name, commandOf(check)]),
  ];
  print([`Wrote ${written.path}`, ...table(commands).map((line) => `  ${line}`)].join("\n"));
  if (written.checks.length === 0) say("No checks were detected. Add one: without it, no run is verified.");
}

async function initScope(force: boolean, json?: boolean): Promise<void> {
  const path = await draftScope(homeOf(process.env), process.cwd(), force);
  if (json) printJson({ path });
  else print(`Wrote ${path}. Fill in its scope and constraints: it binds every run.`);
}

export async function up({ json, workers }: JsonOption & { workers?: number }): Promise<void> {
  const home = homeOf(process.env);
  if (externalStack(home)) {
    if (workers)
      throw new Refusal(
        'TEMPORAL_ADDRESS and NATS_URL name your own servers. Start workers for them with "waggle worker" or "waggle fleet scale".',
      );
    say("TEMPORAL_ADDRESS and NATS_URL name your own servers, so nothing is started.");
  }
  const scale = ({ [DEFAULT_POOL]: kept }: Record<string, Scale>): Record<string, Scale> =>
    workers === undefined && (kept?.count || kept?.auto) ? {} : { [DEFAULT_POOL]: { count: workers ?? 1 } };
  const stack = externalStack(home) ?? (await ensureStack(home, { workers: scale, startsWork: true, say }));
  if (json) return printJson({ ...stack, workers: stack.workers.map(({ id, pid }) => ({ id, pid })) });
  const pid = (id: number | null): string => (id ? `pid ${id}` : "");
  const rows = [
    ["Temporal", stack.temporal.address, pid(stack.temporal.pid)],
    ["NATS", withoutCredentials(stack.nats.url), pid(stack.nats.pid)],
    ...stack.workers.map((worker) => ["Worker", worker.id, pid(worker.pid)]),
  ];
  print(table(rows).join("\n"));
}

export async function down({ json }: JsonOption): Promise<void> {
  const stopped = await stopStack(homeOf(process.env));
  if (json) printJson({ stopped });
  else print(stopped ? "Stopped. Open runs go on at the next start." : "Nothing was running.");
}
