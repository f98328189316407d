import { DAY_MS, HOUR_MS } from "./duration.ts";
import type { RunEvent } from "./event.ts";
import { median, share } from "./figures.ts";
import type { Dora, Grade } from "./views/metrics.ts";

/** `startedAt` is when its run began, if that is known. */
export type Deployment = Extract<RunEvent, { type: "deployment" }> & { startedAt?: string };

/** The four measures, from the deployments of the `days` up to `now`, in the order in which they came. */
export function doraOf(deployments: Deployment[], days: number, now: number): Dora {
  const having = (wanted: Deployment["status"]): Deployment[] => deployments.filter(({ status }) => status === wanted);
  const [count, failed] = [having("succeeded").length, having("failed").length];
  const leadTimes = having("succeeded").flatMap(({ at, startedAt }) =>
    startedAt ? Math.max(0, Date.parse(at) - Date.parse(startedAt)) : [],
  );
  const [medianMs, rate] = [median(leadTimes), share(failed, count + failed)];
  return {
    deployments: { count, unknown: having("unknown").length, perDay: count / days, grade: gradeFrequency(count, days) },
    leadTime: { count: leadTimes.length, medianMs, grade: gradeTime(medianMs) },
    changeFailureRate: { count: count + failed, failed, rate, grade: gradeFailures(rate) },
    timeToRestore: timeToRestore(deployments, now),
  };
}

/** It has no grade while an open failure could still lower that. */
function timeToRestore(deployments: Deployment[], now: number): Dora["timeToRestore"] {
  const failedAt = new Map<string, number[]>();
  const restored: number[] = [];
  for (const { repo, status, at } of deployments) {
    const open = failedAt.get(repo) ?? [];
    failedAt.set(repo, open);
    if (status === "failed") open.push(Date.parse(at));
    if (status === "succeeded") for (const since of open.splice(0)) restored.push(Date.parse(at) - since);
  }
  const soFar = [...failedAt.values()].flat().map((since) => Math.max(0, now - since));
  const medianMs = median([...restored, ...soFar]);
  const atWorst = gradeTime(median([...restored, ...soFar.map(() => Number.POSITIVE_INFINITY)]));
  const grade = gradeTime(medianMs) === atWorst ? atWorst : null;
  return { count: restored.length + soFar.length, unrestored: soFar.length, medianMs, grade };
}

/** None in less than a month does not tell monthly from rarer. */
function gradeFrequency(count: number, days: number): Grade {
  if (count === 0 && days < 30) return null;
  return firstOf(count > days, count * 7 >= days, count * 30 >= days);
}

function gradeTime(ms: number | null): Grade {
  return ms === null ? null : firstOf(ms < HOUR_MS, ms < DAY_MS, ms < 7 * DAY_MS);
}

function gradeFailures(rate: number | null): Grade {
  return rate === null ? null : firstOf(rate < 0.05, rate < 0.1, rate < 0.15);
}

function firstOf(isElite: boolean, isHigh: boolean, isMedium: boolean): Grade {
  return isElite ? "elite" : isHigh ? "high" : isMedium ? "medium" : "low";
}
