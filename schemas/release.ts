import * as z from "zod";
import { IncidentDraft } from "./incident.ts";
import { IncidentConfig, ReleaseConfig, Strategy } from "./release-config.ts";
import { Severity } from "./results/review.ts";

/** What a release, or another of its errands, is asked to do. */
export const ReleaseOrder = z.object({
  /** `owner/name`, or else the clone's path. */
  repo: z.string(),
  config: ReleaseConfig.optional(),
  incidents: IncidentConfig,
  /** The name of the stored lines of the commit's note. */
  note: z.string().optional(),
  isDryRun: z.boolean().optional(),
  /** The dry run that has shown the plans, and their digests by unit. */
  shown: z.object({ run: z.string(), plans: z.record(z.string(), z.string()) }).optional(),
  /** The units to read. */
  units: z.array(z.string()).optional(),
  /** An incident to open, or the id of one to file or to close. */
  draft: IncidentDraft.optional(),
  incident: z.string().optional(),
  /** The paths that a proof lays over the bad commit, beside the tests that it finds. */
  tests: z.array(z.string()).optional(),
});
export type ReleaseOrder = z.infer<typeof ReleaseOrder>;

/** `text` is the plan, shortened if it is long, and `stored` the name of all of it. */
export const UnitPlan = z.object({ digest: z.string(), text: z.string(), stored: z.string() });
export type UnitPlan = z.infer<typeof UnitPlan>;

export const UnitProgress = z.object({
  name: z.string(),
  strategy: Strategy,
  status: z.enum(["pending", "applying", "applied", "shifting", "live", "rolled-back", "rollback-failed"]),
  /** The share of the traffic that its new version is known to have. Null until any is moved. */
  percent: z.number().nullable(),
  image: z.string().nullable(),
  previousImage: z.string().nullable(),
  plan: UnitPlan.nullable(),
});
export type UnitProgress = z.infer<typeof UnitProgress>;

/** Something that went wrong. `files` are the names of stored texts, by their paths in an incident. */
export const Fault = z.object({
  cause: z.enum(["command", "probe", "plan", "cancelled", "error"]),
  text: z.string(),
  reproduce: z.string().optional(),
  files: z.record(z.string(), z.string()),
});
export type Fault = z.infer<typeof Fault>;

export const VerifierFinding = z.object({ severity: Severity, title: z.string() });
export type VerifierFinding = z.infer<typeof VerifierFinding>;

const ReleaseStatus = z.enum([
  ...(["planning", "planned", "deploying", "monitoring", "promoting", "live"] as const),
  ...(["rolling-back", "rolled-back", "rollback-failed"] as const),
]);

/** How far a release has come. It is public: fields may be added, and are never renamed or removed. */
export const Release = z.object({
  environment: z.string(),
  status: ReleaseStatus,
  /** The commit that was live before. */
  previous: z.string().nullable(),
  /** The digest of the statement that let it through. */
  evidence: z.string(),
  /** In the order in which they are deployed. */
  units: z.array(UnitProgress),
  findings: z.array(VerifierFinding),
  /** How much of the present hold, or of the monitoring, the SLOs have been watched for. */
  watchedMs: z.number(),
  /** Why it is rolled back. */
  failure: Fault.extend({ at: z.string() }).nullable(),
  incident: z.object({ id: z.string(), url: z.string().nullable() }).nullable(),
});
export type Release = z.infer<typeof Release>;

export const ReleaseEvent = z.object({
  type: z.literal("release"),
  status: ReleaseStatus,
  unit: z.string().optional(),
  percent: z.number().optional(),
  text: z.string(),
});

/** What releases have done to one environment of one project. It outlives their runs. */
export const Target = z.object({
  /** The last release that began to apply. */
  changed: z.object({ run: z.string(), commit: z.string() }),
  live: z
    .object({
      run: z.string(),
      commit: z.string(),
      previous: z.string().nullable(),
      units: z.array(
        UnitProgress.pick({ name: true, percent: true, image: true, previousImage: true }).extend({
          /** Its `state` command, and the name of what that printed. */
          state: z.object({ command: z.string(), stored: z.string() }).optional(),
        }),
      ),
    })
    .optional(),
});
export type Target = z.infer<typeof Target>;

/** What `release diff` or `release logs` has found of one unit. `text` is a patch, the logs, or why there is neither. */
export const Reading = z.object({
  unit: z.string(),
  status: z.enum(["same", "drifted", "read", "unknown", "failed"]),
  text: z.string(),
});
export type Reading = z.infer<typeof Reading>;
