import { evidenceOf, findingDetail, readTask } from "../../infra/bus/blobs.ts";
import { mapTexts } from "../../infra/secrets/secrets.ts";
import type { RunEvent } from "../../schemas/event.ts";
import { Missing } from "../../schemas/failure.ts";
import type { Finding } from "../../schemas/finding.ts";
import { planText } from "../../schemas/papers.ts";
import type { Plan } from "../../schemas/results/plan.ts";
import type { RunState } from "../../schemas/run-state.ts";
import { componentsOf, shownCheck, shownUsage, statusOf, viewOf } from "../../schemas/run-view.ts";
import { type Spend, totalOf } from "../../schemas/spend.ts";
import { timelineOf } from "../../schemas/timeline.ts";
import { NO_USAGE, sumUsage, type Usage } from "../../schemas/usage.ts";
import type { CheckDetail, DiffView, RunDetail } from "../../schemas/views/detail.ts";
import { nextSteps, verdictLine } from "../../schemas/wording.ts";
import type { Client } from "../client.ts";
import { diffOf } from "../commits.ts";
import { maskFor } from "./transcript.ts";

const MOST_DIFF_BYTES = 4 * 1024 * 1024;

export async function detailOf(client: Client, state: RunState): Promise<RunDetail> {
  const { bus } = client;
  const events: RunEvent[] = [];
  for await (const event of bus.events.scan({ run: state.id })) events.push(event);
  const notices = events.flatMap((event) => (event.type === "notice" || event.type === "pipeline" ? event.text : []));
  const [spend, texts] = await Promise.all([bus.spend.get(state.id), textsOf(client, state)]);
  const { usd, calls } = state.settings.limits;
  const components = componentsIn(state);
  return {
    run: viewOf({ state, usage: totalOf(spend) }),
    verdict: verdictLine(state),
    next: nextSteps(state),
    task: texts.task,
    plan: texts.plan,
    limits: { usd, calls },
    pausing: state.isPausing,
    files: state.work?.files ?? [],
    components,
    findings: state.findings.map((finding, index) => shownFinding(finding, texts.details[index] ?? "")),
    baseline: state.baseline?.checks.map(shownCheck) ?? [],
    timeline: timelineOf(events, components),
    spend: byRole(state, spend),
    notices: [...new Set(notices)],
  };
}

/** The latest result of a check, with its output and screenshots. */
export async function checkOf({ bus }: Client, state: RunState, name: string, isOnBase = false): Promise<CheckDetail> {
  const check = ((isOnBase ? state.baseline?.checks : state.checks) ?? []).find((each) => each.name === name);
  if (!check) throw new Missing(`${state.id} has no result of a check "${name}"${isOnBase ? " on its base" : ""}.`);
  const { tests, tookMs, violations } = check;
  const picture = async (stored?: string): Promise<string | null> =>
    stored ? (await bus.blobs.get(stored)).toString("base64") : null;
  return {
    ...{ ...shownCheck(check), tests, tookMs, violations },
    output: await maskFor(state)((await evidenceOf(bus.blobs, check)).output),
    screenshot: await picture(check.screenshot),
    phoneScreenshot: await picture(check.phoneScreenshot),
  };
}

export async function shownDiff(client: Client, state: RunState): Promise<DiffView> {
  const { id, base, head } = state;
  const patch = await diffOf(client, state);
  const cut = patch.length > MOST_DIFF_BYTES;
  return {
    id,
    base,
    head,
    cut,
    diff: patch.toString("utf8", 0, cut ? patch.lastIndexOf("\n", MOST_DIFF_BYTES) + 1 : undefined),
  };
}

async function textsOf(
  { bus: { blobs } }: Client,
  state: RunState,
): Promise<{ task: string; plan: string | null; details: string[] }> {
  const { id, papers, findings } = state;
  const texts = {
    task: await readTask(blobs, id),
    plan: papers.plan ? planText((await blobs.getJson(papers.plan)) as Plan) : null,
    details: await Promise.all(findings.map((finding) => findingDetail(blobs, finding))),
  };
  return mapTexts(texts, maskFor(state));
}

function shownFinding({ topic, sources, claim, ...shown }: Finding, detail: string): RunDetail["findings"][number] {
  return { ...shown, detail, agents: [...new Set(sources.map(({ agent }) => agent))] };
}

function componentsIn(state: RunState): RunDetail["components"] {
  return componentsOf(state).map((part) => {
    const { id, title, dependsOn, files, setback } = part;
    const agents = Object.values(state.agents).flatMap(({ agent, part }) => (part === id ? agent : []));
    return { id, title, status: statusOf(part), why: setback?.why, dependsOn, files, agents };
  });
}

/** A batch has the totals of its runs among its agents. */
function byRole({ agents }: RunState, spend: Spend | undefined): RunDetail["spend"] {
  const roles = new Map<string, Usage>();
  for (const [name, { usage }] of Object.entries(spend?.agents ?? {})) {
    const role = (Object.hasOwn(agents, name) && agents[name]?.role) || "tasks";
    if (usage.calls) roles.set(role, sumUsage([roles.get(role) ?? NO_USAGE, usage]));
  }
  return [...roles]
    .sort(([, a], [, b]) => b.knownUsd - a.knownUsd || b.inputTokens - a.inputTokens)
    .map(([role, usage]) => ({ role, ...shownUsage(usage) }));
}
