import * as z from "zod";
import type { Issue } from "../../../schemas/issue.ts";
import { isClosed, type WorkflowState } from "../next-state.ts";
import { everyItem } from "../paging.ts";
import { Adf } from "./adf.ts";
import { issuePath, type JiraApi } from "./api.ts";
import { markdownOf } from "./read-adf.ts";

const CATEGORIES: Record<string, WorkflowState["kind"]> = { new: "ready", indeterminate: "started", done: "done" };

const PRIORITIES = {
  urgent: /^(highest|urgent|blocker|critical|p0)\b/i,
  high: /^(high|major|p1)\b/i,
  normal: /^(medium|normal|p2)\b/i,
  low: /^(low|lowest|minor|trivial|p3|p4)\b/i,
};
const TYPES = { bug: /^(bug|defect)$/i, feature: /^(story|(new )?feature)$/i };

/** The label by which `create` finds its issue again. */
const MARKER_LABEL = /^waggle-[\da-f]{16}$/;

export const Time = z
  .string()
  .transform((text) => new Date(text).toJSON())
  .pipe(z.string());

export const Account = z
  .object({ accountId: z.string(), accountType: z.string(), displayName: z.string() })
  .partial()
  .nullish();
export type Account = z.infer<typeof Account>;

export const Status = z
  .object({ name: z.string(), statusCategory: z.object({ key: z.string() }) })
  .transform(
    ({ name, statusCategory }): WorkflowState => ({ name, kind: CATEGORIES[statusCategory.key] ?? "backlog" }),
  );

const Named = z.object({ name: z.string() }).nullish();
const Linked = z.object({ fields: z.object({ status: Status }) }).optional();
const Link = z.object({
  type: z.object({ name: z.string(), outward: z.string().optional() }),
  inwardIssue: Linked,
  outwardIssue: Linked,
});

const Fields = z.object({
  summary: z.string(),
  description: Adf.nullish(),
  labels: z.array(z.string()).default([]),
  status: Status,
  priority: Named,
  issuetype: Named,
  issuelinks: z.array(Link).default([]),
  creator: Account,
  created: Time,
  updated: Time,
});

const FIELDS = Object.keys(Fields.shape);

const JiraIssue = z.object({ key: z.string(), fields: Fields });
export type JiraIssue = z.infer<typeof JiraIssue>;

const Page = z.object({ issues: z.array(JiraIssue), nextPageToken: z.string().nullish() });

export function fetchIssue(api: JiraApi, key: string): Promise<JiraIssue> {
  return api.get(`${issuePath(key)}?fields=${FIELDS}`, JiraIssue);
}

/** With `isFirstEnough`, one issue at most. */
export function search(api: JiraApi, jql: string, { isFirstEnough = false } = {}): Promise<JiraIssue[]> {
  return everyItem(api.line, async (nextPageToken) => {
    const request = { jql, fields: FIELDS, maxResults: isFirstEnough ? 1 : 100, nextPageToken };
    const page = await api.send("POST", "search/jql", request, Page);
    return { items: page.issues, next: isFirstEnough && page.issues.length > 0 ? null : page.nextPageToken };
  });
}

export function issueOf(site: string, { key, fields }: JiraIssue): Issue {
  const blocking = fields.issuelinks.filter(({ type }) => /^blocks$/i.test(type.name) || type.outward === "blocks");
  const countOpen = (others: z.infer<typeof Linked>[]): number =>
    others.filter((other) => other && !isClosed(other.fields.status)).length;
  const labels = fields.labels.filter((label) => !MARKER_LABEL.test(label));
  return {
    tracker: "jira",
    site,
    key,
    url: `${site}/browse/${key}`,
    title: fields.summary,
    body: fields.description ? markdownOf(fields.description) : "",
    labels: [...new Set([...labels, ...labelsFor(fields.priority, PRIORITIES), ...labelsFor(fields.issuetype, TYPES)])],
    isOpen: !isClosed(fields.status),
    createdAt: fields.created,
    updatedAt: fields.updated,
    blockedBy: countOpen(blocking.map((link) => link.inwardIssue)),
    blocks: countOpen(blocking.map((link) => link.outwardIssue)),
  };
}

function labelsFor(field: z.infer<typeof Named>, patterns: Record<string, RegExp>): string[] {
  return Object.entries(patterns).flatMap(([label, pattern]) => (pattern.test(field?.name ?? "") ? [label] : []));
}
