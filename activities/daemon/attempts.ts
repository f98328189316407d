import { filingOf, newRun } from "../../infra/config/new-run.ts";
import { digest } from "../../infra/system/files.ts";
import type { Tracker } from "../../infra/trackers/tracker.ts";
import type { Ranked } from "../../schemas/backlog.ts";
import type { IssueText } from "../../schemas/issue.ts";
import { carries } from "../../schemas/issue-clues.ts";
import { taskOf } from "../../schemas/issue-wording.ts";
import { laneOf } from "../../schemas/lanes.ts";
import { runId } from "../../schemas/names.ts";
import { MOST_TRIES, retryPipeline, whyNoRetry } from "../../schemas/retrying.ts";
import { hasEnded, type RunState } from "../../schemas/run-state.ts";
import { lessonFrom } from "../lesson.ts";
import type { Shift } from "./shift.ts";
import type { Source } from "./source.ts";

/** Titles with no Latin letter all give the same slug, so these alone tell thousands of runs apart. */
const ID_DIGITS = 10;

/** A run that an issue is due for. */
export interface Attempt {
  id: string;
  mandate: string;
  text: IssueText;
  /** The failed runs of the same labelling. */
  earlier: RunState[];
}

/** Nothing if the issue needs no run. A run's id follows from the labelling, so a poll can be repeated at any point. */
export async function nextAttempt(shift: Shift, tracker: Tracker, entry: Ranked): Promise<Attempt | undefined> {
  const { issue, claim } = entry;
  const mandate = await tracker.mandate(issue.key, shift.daemon.settings.label);
  const settle = async (why: string): Promise<undefined> =>
    void (await shift.bus.claims.note(issue, { settled: { mandate: mandate.id, why, updatedAt: issue.updatedAt } }));
  if ("refusal" in mandate) {
    if (claim.settled?.why !== mandate.refusal) await shift.tell("refused", mandate.refusal, issue.key);
    return settle(mandate.refusal);
  }
  if (claim.settled?.mandate === mandate.id) return settle(claim.settled.why);
  if (isDoneByHand(shift, entry)) return settle(`${entry.run?.id} is done.`);

  // On GitHub a labelling's id is unique, and the key changes with the repository's name.
  const labelling = [issue.site, issue.tracker === "github" ? "" : issue.key, issue.createdAt, mandate.id];
  const idOf = (tries: number): string => runId(mandate.text.title, digest(...labelling, tries).slice(0, ID_DIGITS));
  const stored = await Promise.all(Array.from({ length: MOST_TRIES }, (_, tries) => shift.bus.runs.get(idOf(tries))));
  const earlier = stored.filter((run) => run !== undefined);
  if (earlier.some(({ status }) => !hasEnded(status))) return undefined;
  const { started } = claim;
  if (started?.mandate === mandate.id && !earlier.some(({ id }) => id === started.run))
    return settle(`It has had the run ${started.run}.`);
  const tries = stored.slice(0, stored.findLastIndex(Boolean) + 1);
  const why = whyNoRetry(tries);
  if (!why) return { id: idOf(tries.length), mandate: mandate.id, text: mandate.text, earlier };
  if (earlier.at(-1)?.status === "failed")
    await shift.tell("failed", `${issue.key} is left to a person: ${why}`, issue.key);
  return settle(why);
}

export async function startAttempt(shift: Shift, attempt: Attempt, score: number, source: Source): Promise<void> {
  const { id, mandate, text, earlier } = attempt;
  const { daemon } = shift;
  const { origin, destination } = source;
  const last = earlier.at(-1);
  const { pipeline, why } = last
    ? { pipeline: retryPipeline(last), why: `try ${earlier.length + 1} of ${MOST_TRIES}` }
    : laneOf(daemon, text.labels, score, origin.project.pipeline);
  const lessons = await Promise.all(
    earlier.map(async (run) => ({ author: "Waggle", body: await lessonFrom(shift.bus, run) })),
  );
  const wish = {
    ...{ ...daemon.choices, pipeline, pool: daemon.pool, label: text.labels },
    task: taskOf({ ...text, comments: [...text.comments, ...lessons] }),
    with: daemon.tuning.addsReview ? ["review"] : [],
  };
  const planned = newRun(wish, origin, {
    ...{ id, issue: text, daemon: daemon.id, isEscalated: Boolean(last) },
    destination: daemon.settings.pr ? destination : undefined,
    filing: origin.project.tracker?.fileDeferred
      ? await filingOf(origin.project, async () => destination.repo)
      : undefined,
  });
  await shift.start(planned);
  const started = { run: id, label: daemon.settings.label, mandate, updatedAt: text.updatedAt };
  await shift.bus.claims.note(text, { started });
  await shift.tell(
    last ? "retried" : "took",
    `${text.key} (score ${score}) is run ${id}: ${pipeline} (${why}).`,
    text.key,
  );
}

/** Someone ran it themselves while it had the label. */
function isDoneByHand({ daemon }: Shift, { run, claim }: Ranked): boolean {
  if (run?.status !== "done" || run.settings.daemon || claim.settled) return false;
  return carries(run.settings.labels, daemon.settings.label);
}
