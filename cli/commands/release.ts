import type { Client } from "../../client/client.ts";
import {
  plansOf,
  projectToRelease,
  readingsOf,
  startDiff,
  startLogs,
  startRelease,
} from "../../client/release/release.ts";
import { homeOf } from "../../infra/system/home.ts";
import type { Reading } from "../../schemas/release.ts";
import type { RunState } from "../../schemas/run-state.ts";
import { plainText } from "../../schemas/text.ts";
import { attend } from "../attend.ts";
import { exitCodeOf } from "../exit-codes.ts";
import { print, printJson, say } from "../output/print.ts";
import { printRun } from "../output/summary.ts";
import { type JsonOption, withClient } from "../with-client.ts";
import { conclude } from "./run.ts";

export type ErrandOptions = JsonOption & { pool?: string };

export async function release(
  ref: string,
  options: ErrandOptions & { dryRun?: boolean; yes?: boolean; detach?: boolean },
): Promise<void> {
  const request = { ...options, ref, cwd: process.cwd() };
  const project = await projectToRelease(homeOf(process.env), request);
  await withWorker(async (client) => {
    const state = await startRelease(client, project, request);
    say(`Run ${state.id} ${options.dryRun ? "plans" : "releases"} ${state.base.slice(0, 12)}.`);
    await conclude(client, state, options);
  });
}

export function plan(prefix: string | undefined, { json }: JsonOption): Promise<void> {
  return withClient(async (client) => {
    const plans = await plansOf(client, prefix, process.cwd());
    if (json) printJson(plans);
    else print(plans.map(({ unit, text }) => headed(unit, text)).join("\n"));
  });
}

export function diff(options: ErrandOptions): Promise<void> {
  return showReadings(options, (client) => startDiff(client, { ...options, cwd: process.cwd() }));
}

export function logs(unit: string, options: ErrandOptions & { deps?: boolean }): Promise<void> {
  return showReadings(options, (client) => startLogs(client, { ...options, unit, cwd: process.cwd() }));
}

export function withWorker(work: (client: Client) => Promise<void>): Promise<void> {
  return withClient(work, { startsWork: true });
}

/** Follows an errand, and returns whether it is done. One that is not is printed as a run. */
export async function isDone(client: Client, begun: RunState, options: JsonOption): Promise<boolean> {
  const state = await attend(client, begun);
  if (state.status !== "done") printRun(await client.snapshot(state), options);
  return state.status === "done";
}

function showReadings(options: JsonOption, start: (client: Client) => Promise<RunState>): Promise<void> {
  return withWorker(async (client) => {
    const state = await start(client);
    if (!(await isDone(client, state, options))) return;
    const units = await readingsOf(client, state);
    if (options.json) printJson({ commit: state.head, units });
    else print(units.map(readingText).join("\n"));
    if (units.some(({ status }) => status === "drifted" || status === "failed"))
      process.exitCode = exitCodeOf("failed");
  });
}

function readingText({ unit, status, text }: Reading): string {
  return headed(status === "read" ? unit : `${unit}: ${status}`, text);
}

function headed(heading: string, text: string): string {
  return `== ${heading}\n${plainText(text)}`.trimEnd();
}
