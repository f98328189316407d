import { Refusal } from "./failure.ts";
import type { StepKind } from "./pool.ts";

export const DEFAULT_POOL = "default";
export const IMPLEMENTER = "implementer";
export const RUN_WORKFLOW = "run";
export const DAEMON_WORKFLOW = "daemon";
export const WAKE_SIGNAL = "wake";
export const ANSWER_UPDATE = "answer";
export const STEER_SIGNAL = "steer";
export const STATE_QUERY = "state";
/** Who a run's own messages are from, and those of `waggle say`. */
export const RUN_SENDER = "waggle";
export const PERSON = "person";
export const POOL_NAME = /^(?!__proto__$)[\w-]{1,64}$/;
export const RUN_ID = /^[a-z0-9-]{1,64}$/;

const SLUG_CHARS = 32;

export function runId(task: string, suffix: string): string {
  return `${slugFor(task) || "task"}-${suffix}`;
}

/** The first words of a text, as they can stand in a name. It may be empty. */
export function slugFor(text: string): string {
  const unaccented = text.slice(0, 400).normalize("NFKD").replace(/\p{M}/gu, "");
  let slug = "";
  for (const word of unaccented.toLowerCase().match(/[a-z0-9]+/g) ?? []) {
    if (slug && slug.length + word.length > SLUG_CHARS) break;
    slug += `${word.slice(0, SLUG_CHARS)}-`;
  }
  return slug.slice(0, -1);
}

export function branchName(run: string): string {
  return `waggle/${run}`;
}

/** An agent's id as one part of a subject or a path. It holds a component's id, which a model chose. */
export function agentToken(agent: string): string {
  return agent.replace(/[^\w-]/g, (character) => `%${character.charCodeAt(0).toString(16)}`);
}

/** A resume is a new execution, which may start before the last one has quite closed. */
export function workflowId(run: { id: string; attempt: number }): string {
  return run.attempt === 1 ? run.id : `${run.id}.${run.attempt}`;
}

/** Workflows share the queue of the chores. */
export function taskQueue(pool: string, kind: StepKind = "chores"): string {
  return kind === "chores" ? `waggle-${pool}` : `waggle-${pool}.${kind}`;
}

/** For steps that should go to one worker, because its disk is warm. */
export function ownQueue(worker: string): string {
  return `waggle@${worker}`;
}

export function assertPoolName(pool: string): void {
  if (!POOL_NAME.test(pool)) throw new Refusal(`A pool's name has only letters, digits, - and _, unlike "${pool}".`);
}
