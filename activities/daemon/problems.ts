import { Taken } from "../../infra/bus/claims.ts";
import { maskQuickly } from "../../infra/secrets/secrets.ts";
import type { Entry } from "../../schemas/backlog.ts";
import { type Daemon, paceOf, repoFor } from "../../schemas/daemon.ts";
import { Refusal, RunFailure, TrackerError, Unreachable } from "../../schemas/failure.ts";
import { clip } from "../../schemas/text.ts";
import type { Shift } from "./shift.ts";

const MOST_PROBLEMS = 200;
const POLLS_TO_WAIT = 10;

/** What is wrong with one issue or repository holds up no other. */
export async function orProblem<T>(shift: Shift, about: string, work: () => Promise<T>): Promise<T | undefined> {
  const isOther = (problem: { about: string }): boolean => problem.about !== about;
  try {
    const value = await work();
    if (!shift.daemon.problems.every(isOther))
      await shift.change(({ problems }) => ({ problems: problems.filter(isOther) }));
    return value;
  } catch (error) {
    if (error instanceof Taken) return undefined;
    if (!isLocal(error)) throw error;
    const message = clip(maskQuickly(error.message), 1000);
    const isKnown = shift.daemon.problems.some((problem) => !isOther(problem) && problem.message === message);
    const polls = error instanceof TrackerError && error.isPassing ? 0 : POLLS_TO_WAIT;
    const problem = { about, message, until: Date.now() + polls * paceOf(shift.daemon).intervalMs };
    await shift.change(({ problems }) => ({ problems: [...problems.filter(isOther), problem].slice(-MOST_PROBLEMS) }));
    if (!isKnown) await shift.tell("failed", `No run could be started for ${about}. ${message}`);
    return undefined;
  }
}

function isLocal(error: unknown): error is Error {
  if (error instanceof TrackerError) return error.kind !== "limit";
  return error instanceof RunFailure
    ? error.code !== "cancelled"
    : error instanceof Refusal && !(error instanceof Unreachable);
}

/** A run would fail at its first call and use up its labelling, and so would every issue's in turn. */
export async function isDaySpent(shift: Shift): Promise<boolean> {
  const { dailyBudget } = shift.config;
  const isWithin = await orProblem(shift, "any issue", async () => {
    if (!dailyBudget || (await shift.bus.dailySpend.today()) < dailyBudget) return true;
    throw new Refusal("The daily budget is spent. Raise dailyBudget in config.yaml, or wait for midnight UTC.");
  });
  return !isWithin;
}

export function isHeldBack({ daemon }: Shift, { issue: { key } }: Entry): boolean {
  return daemon.problems.some(({ about, until }) => until > Date.now() && [key, repoFor(daemon, key)].includes(about));
}

/** One that was not met again when its time came is no longer there. A poll may be slow, so its start counts. */
export function currentProblems(daemon: Daemon, polledFrom: number): Daemon["problems"] {
  return daemon.problems.filter(({ until }) => polledFrom < until + POLLS_TO_WAIT * paceOf(daemon).intervalMs);
}
