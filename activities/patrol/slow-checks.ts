import * as z from "zod";
import { digest } from "../../infra/system/files.ts";
import type { CheckRun } from "../../schemas/check-result.ts";
import { formatMs } from "../../schemas/duration.ts";
import { gapOf, type Suspicion, type Sweep } from "../../schemas/suspicion.ts";
import { runAfresh, runCommands } from "../checks/run-commands.ts";
import type { Step } from "../step.ts";

const MOST_BASES = 12;
const LEAST_EARLIER = 3;
const SLOWER_BY = { factor: 1.5, ms: 10_000 };

/** How long each check took on one base, if it passed. */
const Timing = z.object({ commit: z.string(), ms: z.record(z.string(), z.number()) });
type Timing = z.infer<typeof Timing>;
const History = z.object({ timings: z.array(Timing) }).catch({ timings: [] });

/** Times the checks once for each base, and compares them with the bases of earlier patrols. */
export async function slowChecks(step: Step): Promise<Sweep> {
  const { base, repository, environment } = step.run;
  const checks = environment?.checks ?? [];
  if (checks.length === 0) return { suspicions: [], gaps: [gapOf("slow-check", "there are no checks.")] };
  const key = `timings.${digest(repository.id, repository.dir, checks)}`;
  const { timings } = History.parse(await step.bus.memos.get(key));
  const earlier = timings.filter(({ commit }) => commit !== base).slice(1 - MOST_BASES);
  let now = timings.find(({ commit }) => commit === base);
  now ??= await timeChecks(step, earlier);
  await step.bus.memos.put(key, { timings: [...earlier, now] });
  const gaps = checks.flatMap(({ name }) => {
    if (now.ms[name] === undefined) return `${name} was not seen to pass on the base`;
    const count = timesOf(name, earlier).length;
    return count < LEAST_EARLIER
      ? `${name} has been timed on ${count} of the ${LEAST_EARLIER} earlier bases needed`
      : [];
  });
  return { suspicions: slowdowns(now, earlier), gaps: gaps.length ? [gapOf("slow-check", `${gaps.join("; ")}.`)] : [] };
}

/** A busy machine makes any check slow, so what seems slow runs again, and its better time counts. */
async function timeChecks(step: Step, earlier: Timing[]): Promise<Timing> {
  const { base: commit, environment } = step.run;
  const timesIn = ({ checks }: CheckRun): Timing["ms"] =>
    Object.fromEntries(checks.flatMap((it) => (it.status === "passed" && it.tookMs ? [[it.name, it.tookMs]] : [])));
  const first = timesIn(await runCommands(step, commit, environment?.checks ?? []));
  if (slowdowns({ commit, ms: first }, earlier).length === 0) return { commit, ms: first };
  const second = timesIn(await runAfresh(step, commit, environment?.checks ?? []));
  const better = Object.entries(first).map(([name, ms]) => [name, Math.min(ms, second[name] ?? ms)]);
  return { commit, ms: Object.fromEntries(better) };
}

/** A slowdown is named by the last base on which the check was quick, which stays the same while it lasts. */
export function slowdowns(now: Timing, earlier: Timing[]): Suspicion[] {
  return Object.entries(now.ms).flatMap(([name, ms]) => {
    const times = timesOf(name, earlier);
    const usual = times.sort((a, b) => a - b)[Math.floor(times.length / 2)] ?? 0;
    const isSlow = (time: number): boolean => time >= usual * SLOWER_BY.factor && time >= usual + SLOWER_BY.ms;
    if (times.length < LEAST_EARLIER || !isSlow(ms)) return [];
    const quick = earlier.findLast((timing) => !isSlow(timing.ms[name] ?? Number.POSITIVE_INFINITY))?.commit;
    return {
      kind: "slow-check",
      subject: `${name} ${quick}`,
      state: String(Math.floor(Math.log2(ms / usual))),
      title: `The check ${name} got slower: ${formatMs(ms)}, up from ${formatMs(usual)}`,
      evidence: `It took ${formatMs(ms)} at best, against a median of ${formatMs(usual)} on ${times.length} earlier bases. The cause should be in ${quick}..${now.commit}.`,
      severity: "medium",
    };
  });
}

function timesOf(name: string, timings: Timing[]): number[] {
  return timings.flatMap(({ ms }) => ms[name] ?? []);
}
