import type { Backlog } from "../../infra/trackers/backlog.ts";
import type { Entry, Ranked } from "../../schemas/backlog.ts";
import { paceOf, repoFor } from "../../schemas/daemon.ts";
import { isUrgent } from "../../schemas/lanes.ts";
import { nextAttempt, startAttempt } from "./attempts.ts";
import { isDaySpent, isHeldBack, orProblem } from "./problems.ts";
import type { Shift } from "./shift.ts";
import { type Source, sourceOf } from "./source.ts";

/** Each costs a few requests, also where no run comes of it. */
const MOST_REFUSED = 10;

/** Starts runs in the order of their scores, while there are slots. Returns how many slots are taken, and how many issues wait. */
export async function fillSlots(
  shift: Shift,
  backlog: Backlog,
  busy: number,
): Promise<{ busy: number; queued: number }> {
  const sources = new Map<string, Source | undefined>();
  const hasSlot = ({ issue }: Entry): boolean => busy < paceOf(shift.daemon).slots + Number(isUrgent(issue.labels));
  const hasFailed = (repo: string): boolean => sources.has(repo) && !sources.get(repo);
  const isDue = (entry: Entry): boolean =>
    hasSlot(entry) && !isHeldBack(shift, entry) && !hasFailed(repoFor(shift.daemon, entry.issue.key));
  const queue = backlog.entries.filter(({ status }) => status === "queued");
  const due = queue.filter(isDue);
  if (due.length === 0 || (await isDaySpent(shift))) return { busy, queued: queue.length };
  let [queued, refused] = [queue.length, 0];
  for (const entry of await backlog.rank(due, shift.daemon.polls)) {
    if (entry.isBlocked || !isDue(entry) || refused === MOST_REFUSED) continue;
    const outcome = await orProblem(shift, entry.issue.key, () => take(shift, backlog, entry, sources));
    if (outcome === "started") busy++;
    else refused++;
    if (outcome) queued--;
  }
  return { busy, queued };
}

async function take(
  shift: Shift,
  { tracker }: Backlog,
  entry: Ranked,
  sources: Map<string, Source | undefined>,
): Promise<"started" | "needless" | undefined> {
  const attempt = await nextAttempt(shift, tracker, entry);
  if (!attempt) return "needless";
  const repo = repoFor(shift.daemon, entry.issue.key);
  if (!sources.has(repo)) sources.set(repo, await orProblem(shift, repo, () => sourceOf(shift, repo)));
  const source = sources.get(repo);
  if (source) await startAttempt(shift, attempt, entry.score, source);
  return source && "started";
}
