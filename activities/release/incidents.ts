import { incidentFolder, incidentId } from "../../infra/bus/incidents.ts";
import { readCommittedRules } from "../../infra/config/committed-rules.ts";
import { toMs } from "../../schemas/duration.ts";
import { Lost, Refusal } from "../../schemas/failure.ts";
import type { Incident, IncidentDraft } from "../../schemas/incident.ts";
import { IssueRef } from "../../schemas/issue.ts";
import { fenced, inert } from "../../schemas/markdown.ts";
import type { IncidentConfig } from "../../schemas/release-config.ts";
import { DEFAULT_DEADLINES } from "../../schemas/release-rules.ts";
import { viewOf } from "../../schemas/run-view.ts";
import { totalOf } from "../../schemas/spend.ts";
import { listSome, oneLine, paragraphs } from "../../schemas/text.ts";
import { scannerOf } from "../checks/examiner.ts";
import { fileIssue } from "../issues.ts";
import type { Step } from "../step.ts";
import { noteOf } from "./admit.ts";

const MOST_EVENTS = 5000;

/** Opens the incident, unless its key has one. Returns its id, and whether its gap should get an issue. */
export async function recordIncident(step: Step, draft: IncidentDraft): Promise<{ id: string; wantsIssue: boolean }> {
  const { bus, run } = step;
  const id = incidentId(draft.repo, draft.key);
  const { deadlines, issues = true } = await rulesOf(step);
  const now = Date.now();
  const deadline = new Date(now + toMs({ ...DEFAULT_DEADLINES, ...deadlines }[draft.severity])).toISOString();
  const { gap } =
    (await bus.incidents.get(id)) ??
    (await bus.incidents.open({
      ...{ ...draft, id, run: run.id, openedAt: new Date(now).toISOString() },
      ...{ title: await scannerOf(step).mask(draft.title), detail: await scannerOf(step).mask(draft.detail) },
      files: await keepFiles(step, id, { ...(await textsOf(step, draft.files)), ...(await runFiles(step)) }),
      gap: { deadline, issue: null, proof: null },
    }));
  return { id, wantsIssue: issues || Boolean(gap.issue) };
}

/** Makes the gap's issue once, and returns its address. A tracker may be public, so it is given none of the files. */
export async function fileGap(step: Step, id: string): Promise<string> {
  const { key, title, detail, commit, severity, gap } = await incidentOf(step, id);
  if (gap.issue) return gap.issue.url;
  const body = paragraphs(
    detail,
    `This is Waggle's incident \`${id}\` (${severity}). A test is missing: one that fails on ${commit} and passes on ` +
      `the fix. It is due on ${gap.deadline.slice(0, 10)}.`,
    fenced(`waggle incident show ${id}\nwaggle incident close ${id} --fix REF`),
  );
  const issue = IssueRef.parse(await fileIssue(step, key, { title, body, labels: ["incident"] }));
  await step.bus.incidents.change(id, ({ gap }) => ({ gap: { ...gap, issue } }));
  return issue.url;
}

export async function closeGapIssue(step: Step, id: string): Promise<void> {
  const { commit, gap } = await incidentOf(step, id);
  if (!gap.issue || !gap.proof) return;
  const { failed, fix } = gap.proof;
  const text = paragraphs(
    `The gap is closed. These tests fail on ${commit}, and their check passes on ${fix}:`,
    fenced(oneLine(listSome(failed, 10), 2000)),
  );
  const tracker = await step.trackers.tracker(gap.issue);
  await tracker.comment(gap.issue.key, "gap", inert(await scannerOf(step).mask(text)));
  await tracker.move(gap.issue.key, "done", step.run.settings.tracker.states);
}

export async function incidentOf({ bus }: Step, id: string): Promise<Incident> {
  const incident = await bus.incidents.get(id);
  if (!incident) throw new Lost(id);
  return incident;
}

export async function keepFiles({ bus }: Step, id: string, texts: Record<string, string>): Promise<Incident["files"]> {
  const files: Incident["files"] = {};
  for (const [path, text] of Object.entries(texts))
    files[path] = await bus.blobs.add(incidentFolder(id), Buffer.from(text));
  return files;
}

/** A run that follows a pull request has no order, so it goes by its base. A faulty file must not cost the incident. */
async function rulesOf(step: Step): Promise<IncidentConfig> {
  const { settings, base, repository } = step.run;
  if (settings.releasing) return settings.releasing.incidents;
  try {
    const { git } = await step.repository();
    return (await readCommittedRules(step.worker.home, git, base, repository.dir)).project.incidents ?? {};
  } catch (error) {
    if (error instanceof Refusal) return {};
    throw error;
  }
}

async function textsOf({ bus }: Step, stored: Record<string, string>): Promise<Record<string, string>> {
  const texts: Record<string, string> = {};
  for (const [path, name] of Object.entries(stored)) texts[path] = (await bus.blobs.get(name)).toString();
  return texts;
}

/** The run as it stands, and the signed statements that are known of its commit. */
async function runFiles(step: Step): Promise<Record<string, string>> {
  const { bus, run } = step;
  const state = await bus.runs.get(run.id);
  if (!state) throw new Lost(run.id);
  const events: string[] = [];
  for await (const event of bus.events.read(run.id)) events.push(JSON.stringify(event));
  const own = await Promise.all(state.statements.map(async ({ envelope }) => `${await bus.blobs.get(envelope)}`));
  const evidence = [...new Set([...(await noteOf(step)), ...own])];
  return {
    "run.json": `${JSON.stringify(viewOf({ state, usage: totalOf(await bus.spend.get(run.id)) }), null, 2)}\n`,
    "events.jsonl": `${events.slice(-MOST_EVENTS).join("\n")}\n`,
    ...(evidence.length > 0 && { "evidence.jsonl": `${evidence.join("\n")}\n` }),
  };
}
