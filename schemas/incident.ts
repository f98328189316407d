import * as z from "zod";
import { IssueRef } from "./issue.ts";
import { Severity } from "./results/review.ts";

/** What is known of an incident when it is opened. */
export const IncidentDraft = z.object({
  /** One key opens one incident and one issue, however often it is given. */
  key: z.string(),
  source: z.enum(["rollback", "deployment", "person"]),
  title: z.string(),
  detail: z.string(),
  severity: Severity,
  repo: z.string(),
  /** The bad commit. */
  commit: z.string(),
  environment: z.string().nullable(),
  reproduce: z.string().nullable(),
  /** The names of stored texts, by the paths that an export gives them. */
  files: z.record(z.string(), z.string()),
});
export type IncidentDraft = z.infer<typeof IncidentDraft>;

/** The tests `failed` of `check` failed on the bad commit with the `files` of `fix`, and the check passed on `fix`. */
export const Proof = z.object({
  fix: z.string(),
  check: z.string(),
  files: z.array(z.string()),
  failed: z.array(z.string()),
  run: z.string(),
  at: z.string(),
});
export type Proof = z.infer<typeof Proof>;

/** It has its own copy of all its files, as it outlives its run. */
export const Incident = IncidentDraft.extend({
  id: z.string(),
  run: z.string(),
  openedAt: z.string(),
  /** The test that was missing. */
  gap: z.object({ deadline: z.string(), issue: IssueRef.nullable(), proof: Proof.nullable() }),
});
export type Incident = z.infer<typeof Incident>;

/** An incident as users and their programs see it. Fields may be added, and are never renamed or removed. */
export interface IncidentView extends Omit<Incident, "key" | "files" | "gap"> {
  status: "open" | "closed";
  overdue: boolean;
  gap: Omit<Incident["gap"], "issue"> & { issue: Omit<IssueRef, "site"> | null };
  files: string[];
}

export function incidentView({ id, key: _, files, gap, ...facts }: Incident, now = Date.now()): IncidentView {
  const { issue, proof, deadline } = gap;
  return {
    id,
    status: proof ? "closed" : "open",
    overdue: !proof && Date.parse(deadline) < now,
    ...facts,
    gap: { deadline, issue: issue && { tracker: issue.tracker, key: issue.key, url: issue.url }, proof },
    files: Object.keys(files).sort(),
  };
}
