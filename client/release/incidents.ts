import { randomUUID } from "node:crypto";
import { bundlesOf } from "../../infra/bus/blobs.ts";
import { incidentId } from "../../infra/bus/incidents.ts";
import { shareCommit } from "../../infra/git/bundle.ts";
import { SecretScanner } from "../../infra/secrets/scanner.ts";
import { Refusal } from "../../schemas/failure.ts";
import { type Incident, type IncidentDraft, incidentView } from "../../schemas/incident.ts";
import { DEFAULT_SEVERITY, environmentOf, orderOf } from "../../schemas/release-rules.ts";
import type { RunState } from "../../schemas/run-state.ts";
import { oneLine, plainText } from "../../schemas/text.ts";
import type { Client } from "../client.ts";
import { pick } from "../pick.ts";
import { commitNamed, pathIn } from "../rules.ts";
import { assertRoomForExport, type Files, writeFiles } from "../write-files.ts";
import { type ErrandRequest, planErrand, projectAt, startWithNote, withOrder } from "./errand.ts";
import { whereOf } from "./release.ts";

const MAX_INCIDENT_CHARS = 20_000;
const TITLE_CHARS = 200;
const RECORD_FILE = "incident.json";

export interface OpenRequest extends ErrandRequest {
  title: string;
  /** Default: the commit that is live, or else `HEAD`. */
  commit?: string;
  severity?: Incident["severity"];
  detail?: string;
  reproduce?: string;
}

export interface CloseRequest extends ErrandRequest {
  fix?: string;
  /** Relative to `cwd`. */
  test?: string[];
}

/** The open ones first, by their deadlines, and then the closed ones, newest first. */
export async function listIncidents({ bus }: Client): Promise<Incident[]> {
  const all = await bus.incidents.list();
  const open = all.filter(({ gap }) => !gap.proof).sort((a, b) => a.gap.deadline.localeCompare(b.gap.deadline));
  return [...open, ...all.filter(({ gap }) => gap.proof).sort((a, b) => b.openedAt.localeCompare(a.openedAt))];
}

export async function findIncident(client: Client, prefix: string): Promise<Incident> {
  const missing = `There is no incident "${prefix}". "waggle incident list" shows them all.`;
  return pick(await client.bus.incidents.list(), /^[\da-f]+$/.test(prefix) ? `inc-${prefix}` : prefix, missing);
}

/** Has a worker record an incident, with the logs of what is deployed. Returns the id that it will have. */
export async function startIncident(client: Client, request: OpenRequest): Promise<{ id: string; state: RunState }> {
  const { cwd, pool, severity = DEFAULT_SEVERITY, detail = "", reproduce } = request;
  if ([request.title, detail, reproduce ?? ""].some((text) => text.length > MAX_INCIDENT_CHARS))
    throw new Refusal(`An incident's texts may have ${MAX_INCIDENT_CHARS} characters each at most.`);
  const here = await projectAt(client.home, cwd);
  const { mask } = new SecretScanner(here.origin.project.secrets);
  const title = oneLine(await mask(request.title), TITLE_CHARS);
  if (!title) throw new Refusal('The title is empty. Say what has happened: waggle incident open "Checkout times out"');
  const config = here.origin.project.release;
  const live = config && (await client.bus.releases.get(whereOf(here)))?.live?.commit;
  const project = await projectAt(client.home, cwd, request.commit ?? live);
  const commit = project.origin.base;
  // A release's secrets are only for a commit that has been let through.
  const units = commit === live ? config?.units.flatMap(({ name, logs }) => (logs ? name : [])) : [];
  const planned = await planErrand(project, { task: `Incident: ${title}`, pipeline: "incident-open", pool }, { units });
  const draft: IncidentDraft = {
    ...{ key: `report/${randomUUID()}`, source: "person", title, severity, commit, files: {} },
    repo: orderOf(planned.state).repo,
    environment: config ? environmentOf(config) : null,
    detail: plainText(await mask(detail)),
    reproduce: reproduce?.trim() ? plainText(await mask(reproduce)) : null,
  };
  const state = await startWithNote(client, project, withOrder(planned, { draft }));
  return { id: incidentId(draft.repo, draft.key), state };
}

/** Has a worker make the issue of a gap that has none. */
export async function startFiling(
  client: Client,
  { id, commit }: Incident,
  { cwd, pool }: ErrandRequest,
): Promise<RunState> {
  const wish = { task: `File ${id}`, pipeline: "incident-open", pool } as const;
  const planned = await planErrand(await projectAt(client.home, cwd, commit), wish, { incident: id });
  if (planned.state.settings.filing) return client.start(planned);
  throw new Refusal('This repository has no tracker. Set GH_REPO=owner/name, or "tracker" in waggle.yaml.');
}

/** Has a worker try the fix's tests on the bad commit, which is the run's base. The fix is its head. */
export async function startProof(client: Client, { id, commit }: Incident, request: CloseRequest): Promise<RunState> {
  const { cwd, pool, fix = "HEAD", test = [] } = request;
  const project = await projectAt(client.home, cwd, commit);
  const { checkout } = project;
  const head = await checkout.pin(await commitNamed(checkout, fix));
  if (await checkout.git.isAncestor(head, commit)) {
    const what = head === commit ? "the bad commit itself" : "older than the bad commit";
    throw new Refusal(`${fix} is ${what}. Commit the fix and its test, and name that commit with --fix.`);
  }
  const tests = test.map((path) => pathIn(checkout, cwd, path));
  const wish = { task: `Close ${id}`, pipeline: "incident-close", pool } as const;
  const planned = await planErrand(project, wish, { incident: id, tests });
  await shareCommit(checkout.git, head, commit, bundlesOf(client.bus.blobs, planned.state));
  return client.start({ ...planned, state: { ...planned.state, head } });
}

/** Writes an incident into a folder that is new, empty or an earlier export of it. Returns the files. */
export async function exportIncident({ bus }: Client, incident: Incident, folder: string): Promise<string[]> {
  await assertRoomForExport(folder, RECORD_FILE, incident.id);
  const { commit, reproduce } = incident;
  const files: Files = {
    [RECORD_FILE]: `${JSON.stringify(incidentView(incident), null, 2)}\n`,
    ...(reproduce && { "reproduce.sh": `# Read this first, and run it in a checkout of ${commit}.\n${reproduce}\n` }),
  };
  for (const [path, name] of Object.entries(incident.files)) files[path] = await bus.blobs.get(name);
  await writeFiles(folder, files);
  return Object.keys(files).sort();
}
