import { sleep } from "@temporalio/workflow";
import { RunFailure } from "../../schemas/failure.ts";
import type { IncidentDraft } from "../../schemas/incident.ts";
import type { Fault, Release } from "../../schemas/release.ts";
import { configOf, orderOf, unitNamed, withDependencies } from "../../schemas/release-rules.ts";
import { paragraphs } from "../../schemas/text.ts";
import { reasonOf } from "../failure.ts";
import type { Run } from "../run.ts";
import { openIncident } from "./incidents.ts";
import { releaseOf, unitOf, updateRelease, updateUnit, variablesFor } from "./progress.ts";

const TRIES = 3;
const PAUSE_MS = 1000;
const SEVERITY_BY_CAUSE = { command: "high", probe: "high", error: "high", plan: "low", cancelled: "low" } as const;

/**
 * Undoes the units in reverse, opens an incident, and fails the run. What a unit that cannot be undone depends on
 * is left in place, as its new version may need that.
 */
export async function rollBack(run: Run): Promise<never> {
  const isCancelled = releaseOf(run).status === "rolling-back" && faultOf(run).cause === "cancelled";
  updateRelease(run, { status: "rolling-back" });
  const faults: string[] = [];
  const needed = new Set<string>();
  for (const { name, status } of releaseOf(run).units.toReversed()) {
    if (status === "pending" || status === "rolled-back" || needed.has(name)) continue;
    const fault = await undo(run, name);
    updateUnit(run, name, { status: fault ? "rollback-failed" : "rolled-back" }, outcomeOf(name, fault));
    if (!fault) continue;
    attach(run, fault.files);
    faults.push(fault.text);
    for (const each of withDependencies(configOf(run.state).units, name)) needed.add(each);
  }
  const left = releaseOf(run).units.filter(({ status }) => status !== "pending" && status !== "rolled-back");
  updateRelease(run, { status: left.length ? "rollback-failed" : "rolled-back" });
  const outcome = left.length
    ? `THE ROLLBACK FAILED: ${left.map(({ name }) => name).join(", ")} may still be deployed.`
    : "It was rolled back.";
  const incident = await report(run, outcome);
  const retry = left.length > 0 && `To try the rollback again: waggle resume ${run.state.id}`;
  const message = paragraphs(faultOf(run).text, outcome, ...faults, incident, retry);
  throw new RunFailure(isCancelled && !left.length ? "cancelled" : "deployment", message);
}

/** Tells of the deployment, for the metrics and the alerts, and signs what became of it. */
export async function signOff(run: Run, status: "succeeded" | "failed", text: string): Promise<void> {
  const { head: commit, approved } = run.state;
  const { environment } = releaseOf(run);
  run.update({}, { type: "deployment", status, repo: orderOf(run.state).repo, commit, environment, text });
  run.keep(await run.steps.signRelease(run.context, releaseOf(run), approved, new Date().toISOString()));
}

/** The traffic goes first, and the logs are read while there is still something to read them from. */
async function undo(run: Run, name: string): Promise<Fault | null> {
  const { traffic, logs } = unitNamed(configOf(run.state), name);
  if (traffic && unitOf(run, name).percent !== null) {
    const fault = await insist(run, name, "traffic");
    if (fault) return fault;
    updateUnit(run, name, { percent: 0 });
  }
  if (logs) attach(run, await run.steps.saveLogs(run.context, name, variablesFor(run, name)).catch(() => ({})));
  return insist(run, name, "rollback");
}

async function insist(run: Run, name: string, operation: "traffic" | "rollback"): Promise<Fault | null> {
  for (let tries = 1; ; tries++, await sleep(PAUSE_MS)) {
    const fault = await run.steps
      .operateUnit(run.context, name, operation, variablesFor(run, name, 0))
      .catch((error): Fault => ({ cause: "error", text: reasonOf(error).message, files: {} }));
    if (!fault || tries === TRIES) return fault;
  }
}

/** A failure of the paperwork must not hide what has happened to the service. */
async function report(run: Run, outcome: string): Promise<string> {
  const { id, head: commit } = run.state;
  const { environment, units, status } = releaseOf(run);
  const { text, cause, reproduce = `waggle release ${commit}`, files, at } = faultOf(run);
  const title = `The release of ${commit.slice(0, 7)} to ${environment} failed`;
  const severity = status === "rollback-failed" ? "critical" : SEVERITY_BY_CAUSE[cause];
  const plans = units.flatMap(({ name, plan }) => (plan ? [[`plans/${name}.txt`, plan.stored]] : []));
  const draft: IncidentDraft = {
    ...{ key: `release/${id}/${Date.parse(at)}`, source: "rollback" as const, title, reproduce },
    severity,
    ...{ repo: orderOf(run.state).repo, commit, environment, detail: `${text.split("\n")[0]} ${outcome}` },
    files: { ...Object.fromEntries(plans), ...files },
  };
  await signOff(run, "failed", `${title}. ${outcome}`).catch((error) =>
    run.notice(`The rollback could not be signed. ${reasonOf(error).message}`),
  );
  try {
    const incident = await openIncident(run, draft);
    updateRelease(run, { incident });
    return `The incident is ${incident.id}.`;
  } catch (error) {
    return `No incident could be recorded. ${reasonOf(error).message}`;
  }
}

function outcomeOf(name: string, fault: Fault | null): string {
  return fault ? `${name} could not be rolled back.` : `${name} is rolled back.`;
}

function attach(run: Run, files: Fault["files"]): void {
  const failure = faultOf(run);
  updateRelease(run, { failure: { ...failure, files: { ...failure.files, ...files } } });
}

function faultOf(run: Run): Fault & { at: string } {
  return releaseOf(run).failure as NonNullable<Release["failure"]>;
}
