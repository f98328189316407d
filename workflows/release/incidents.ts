import { CancellationScope } from "@temporalio/workflow";
import { RunFailure } from "../../schemas/failure.ts";
import type { IncidentDraft } from "../../schemas/incident.ts";
import type { Release } from "../../schemas/release.ts";
import { orderOf } from "../../schemas/release-rules.ts";
import type { RunContext } from "../../schemas/run-state.ts";
import { reasonOf } from "../failure.ts";
import type { Run } from "../run.ts";
import { setUp } from "./planning.ts";

/** A release holds its environment until it ends, so a tracker that is down must not keep the fix waiting. */
const TRACKER_PATIENCE = "1m";

type Opened = NonNullable<Release["incident"]>;

/** Records an incident and files its gap, each once. It stands even if there is no tracker, or that fails. */
export async function openIncident(run: Run, draft: IncidentDraft, context = run.context): Promise<Opened> {
  await run.saved();
  const { id, wantsIssue } = await run.steps.recordIncident(context, draft);
  const url = wantsIssue && context.settings.filing ? await fileOrTell(run, context, id) : null;
  const text = `${draft.title}. The incident is ${id}${url ? `: ${url}` : "."}`;
  run.update({}, { type: "incident", repo: draft.repo, url: url ?? undefined, text });
  return { id, url };
}

/** The errand of `incident open`, and of `incident file`. */
export async function record(run: Run): Promise<void> {
  const { draft, incident = "" } = orderOf(run.state);
  if (draft) await openIncident(run, { ...draft, files: await logsOf(run) });
  else await askTracker(() => run.steps.fileGap(run.context, incident));
}

/** The errand of `incident close`. */
export async function prove(run: Run): Promise<void> {
  const { incident = "" } = orderOf(run.state);
  await setUp(run);
  await run.steps.proveGap(run.context, incident);
  await askTracker(() => run.steps.closeGapIssue(run.context, incident)).catch((error) =>
    run.notice(`The gap is closed, but its issue is not. ${reasonOf(error).message}`),
  );
}

async function logsOf(run: Run): Promise<IncidentDraft["files"]> {
  const files: IncidentDraft["files"] = {};
  try {
    for (const name of orderOf(run.state).units ?? []) {
      await setUp(run);
      Object.assign(files, await run.steps.saveLogs(run.context, name));
    }
  } catch (error) {
    if (reasonOf(error).code === "cancelled") throw error;
    run.notice(`The logs could not be read. ${reasonOf(error).message}`);
  }
  return files;
}

function fileOrTell(run: Run, context: RunContext, id: string): Promise<string | null> {
  return askTracker(() => run.steps.fileGap(context, id)).catch((error) => {
    run.notice(`The gap has no issue yet. ${reasonOf(error).message} To make it: waggle incident file ${id}`);
    return null;
  });
}

function askTracker<T>(ask: () => Promise<T>): Promise<T> {
  const outer = CancellationScope.current();
  return CancellationScope.withTimeout(TRACKER_PATIENCE, ask).catch((error) => {
    const isLate = reasonOf(error).code === "cancelled" && !outer.consideredCancelled;
    throw isLate ? new RunFailure("delivery", "The tracker did not answer in time.") : error;
  });
}
