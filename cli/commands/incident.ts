import { resolve } from "node:path";
import type { Client } from "../../client/client.ts";
import {
  type CloseRequest,
  exportIncident,
  findIncident,
  listIncidents,
  type OpenRequest,
  startFiling,
  startIncident,
  startProof,
} from "../../client/release/incidents.ts";
import { type IncidentView, incidentView } from "../../schemas/incident.ts";
import { listSome, oneLine, paragraphs, plainText } from "../../schemas/text.ts";
import { exitCodeOf } from "../exit-codes.ts";
import { print, printJson, say, table, utcMinute } from "../output/print.ts";
import { type JsonOption, withClient } from "../with-client.ts";
import { type ErrandOptions, isDone, withWorker } from "./release.ts";

export function open(title: string, options: JsonOption & Omit<OpenRequest, "title" | "cwd">): Promise<void> {
  return withWorker(async (client) => {
    const { id, state } = await startIncident(client, { ...options, title, cwd: process.cwd() });
    if (await isDone(client, state, options)) await printIncident(client, id, options);
  });
}

export function list({ overdue, json }: JsonOption & { overdue?: boolean }): Promise<void> {
  return withClient(async (client) => {
    const views = (await listIncidents(client))
      .map((each) => incidentView(each))
      .filter((it) => it.overdue || !overdue);
    const rowOf = (view: IncidentView): string[] => [
      ...[view.id, standing(view), view.severity, minuteOf(view.gap.deadline)],
      ...[oneLine(view.repo, 60), oneLine(view.title, 80)],
    ];
    const heading = ["ID", "GAP", "SEVERITY", "DUE", "REPOSITORY", "TITLE"];
    if (json) printJson(views);
    else if (views.length) print(table([heading, ...views.map(rowOf)]).join("\n"));
    else say(overdue ? "Nothing is overdue." : "There are no incidents.");
    if (overdue && views.length) process.exitCode = exitCodeOf("failed");
  });
}

export function show(prefix: string, options: JsonOption): Promise<void> {
  return withClient((client) => printIncident(client, prefix, options));
}

export function exportTo(prefix: string, { out, json }: JsonOption & { out?: string }): Promise<void> {
  return withClient(async (client) => {
    const incident = await findIncident(client, prefix);
    const path = resolve(out ?? `waggle-${incident.id}`);
    const files = await exportIncident(client, incident, path);
    if (json) printJson({ path, files });
    else print(path);
  });
}

export function file(prefix: string, options: ErrandOptions): Promise<void> {
  return withWorker(async (client) => {
    const incident = await findIncident(client, prefix);
    const state = incident.gap.issue ? null : await startFiling(client, incident, { ...options, cwd: process.cwd() });
    if (!state || (await isDone(client, state, options))) await printIncident(client, incident.id, options);
  });
}

export function close(prefix: string, options: JsonOption & Omit<CloseRequest, "cwd">): Promise<void> {
  return withWorker(async (client) => {
    const incident = await findIncident(client, prefix);
    const state = incident.gap.proof ? null : await startProof(client, incident, { ...options, cwd: process.cwd() });
    if (!state) say(`${incident.id} is closed already.`);
    if (!state || (await isDone(client, state, options))) await printIncident(client, incident.id, options);
  });
}

async function printIncident(client: Client, prefix: string, { json }: JsonOption): Promise<void> {
  const view = incidentView(await findIncident(client, prefix));
  if (json) return printJson(view);
  const { id, title, detail, severity, repo, commit, environment, run, openedAt, reproduce, gap, files } = view;
  const { proof, issue, deadline } = gap;
  const rows = {
    Gap: proof ? `closed ${minuteOf(proof.at)}` : `${standing(view)}, due ${minuteOf(deadline)}`,
    Proof: proof && `${listSome(proof.failed, 3)} failed, and "${proof.check}" passes on ${proof.fix.slice(0, 7)}`,
    Severity: severity,
    Commit: `${commit} of ${repo}${environment ? `, in ${environment}` : ""}`,
    Opened: `${minuteOf(openedAt)} by the run ${run}`,
    Issue: issue?.url ?? "none",
    Reproduce: reproduce,
    Files: files.join(", "),
    Next: proof ? null : `waggle incident close ${id} --fix REF`,
  };
  const lines = table(Object.entries(rows).flatMap(([label, value]) => (value ? [[`  ${label}`, value]] : [])));
  print(plainText(paragraphs(`${id}: ${title}`, detail, lines.join("\n"))));
}

function standing({ status, overdue }: IncidentView): string {
  return overdue ? "OVERDUE" : status;
}

function minuteOf(time: string): string {
  return `${utcMinute(time)} UTC`;
}
