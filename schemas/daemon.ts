import * as z from "zod";
import { DaemonConfig } from "./daemon-config.ts";
import { toMs } from "./duration.ts";
import { Destination } from "./following.ts";
import { Scope, splitKey } from "./issue.ts";
import { Repository } from "./run-state.ts";

/** What self-tuning has changed of a daemon's settings, and what it only recommends. */
export const Tuning = z.object({
  /** Takes the place of the pipeline that would be chosen, unless a label chooses it. */
  pipeline: z.string().optional(),
  addsReview: z.boolean().default(false),
  slots: z.number().optional(),
  intervalMs: z.number().optional(),
  /** Model triage chooses the pipeline, even if the settings have it off. */
  modelTriage: z.boolean().default(false),
  recommendations: z.array(z.string()).default([]),
});
export type Tuning = z.infer<typeof Tuning>;

/** A repository that runs work on, and where their branches go. */
export const Project = z.object({ repository: Repository, destination: Destination });
export type Project = z.infer<typeof Project>;

/** What a daemon was told at its start. */
export const Watch = z.object({
  id: z.string(),
  scope: Scope,
  /** The addresses of its tracker's API, and of GitHub's. */
  site: z.string(),
  forgeSite: z.string(),
  /** None for an organisation, where each issue's own repository is looked up. */
  project: Project.optional(),
  author: Repository.shape.author,
  pool: z.string(),
  settings: DaemonConfig,
  /** Flags for each of its runs. */
  choices: z.object({ pipeline: z.string(), model: z.string(), budget: z.number(), maxCalls: z.number() }).partial(),
});
export type Watch = z.infer<typeof Watch>;

/** All that a daemon knows. Its workflow only keeps the time. */
export const Daemon = Watch.extend({
  status: z.enum(["running", "stopped"]),
  startedAt: z.string(),
  tuning: Tuning,
  polls: z.number(),
  polledAt: z.string().nullable(),
  /** Why the last poll came to nothing. */
  error: z.string().nullable(),
  /** How many labelled issues were left to start at the last poll. */
  queued: z.number(),
  /** The ids of its runs, until it has seen them end. */
  runs: z.array(z.string()),
  patrols: z.number(),
  /** The time from which the wait for the next patrol counts. */
  patrolledAt: z.number(),
  /** The issues and repositories for which no run could be started, and when each is tried again. */
  problems: z.array(z.object({ about: z.string(), message: z.string(), until: z.number() })),
});
export type Daemon = z.infer<typeof Daemon>;

/** Its slots and its interval, as tuned. */
export function paceOf({ settings, tuning }: Daemon): { slots: number; intervalMs: number } {
  return { slots: tuning.slots ?? settings.slots, intervalMs: tuning.intervalMs ?? toMs(settings.interval) };
}

/** The repository in which an issue is worked on. */
export function repoFor({ project }: Watch, key: string): string {
  return project?.destination.repo ?? splitKey(key).repo;
}

export function scopeText({ tracker, repository, organisation, filter = "*", query }: Scope): string {
  if (tracker !== "github") return `${tracker === "jira" ? "Jira" : "Linear"}: ${query}`;
  return repository ?? `${organisation}/${filter}`;
}

/** A run's id has no underscore, so the two never meet. */
export function isDaemonId(id: string): boolean {
  return id.startsWith("daemon_");
}
