import * as z from "zod";
import type { Issue } from "../../../schemas/issue.ts";
import { isClosed, type WorkflowState } from "../next-state.ts";
import { type LinearApi, nodesOf, PAGE_INFO, pageOf } from "./api.ts";

const PRIORITIES = [[], ["urgent"], ["high"], ["normal"], ["low"]];

const KINDS: Record<string, WorkflowState["kind"]> = {
  unstarted: "ready",
  started: "started",
  completed: "done",
  canceled: "dropped",
  duplicate: "dropped",
};

export const CLOSED_TYPES = Object.keys(KINDS).filter((type) => isClosed({ kind: kindOf(type) }));

const ONE = `query Issue($key: String!) { issue(id: $key) { ${fields(50, 25)} } }`;

// The sizes of nested connections multiply, and a poll each minute has to fit in 250,000 points an hour.
const MANY = `query Issues($filter: IssueFilter!, $first: Int!, $includeArchived: Boolean, $after: String) {
  issues(filter: $filter, first: $first, includeArchived: $includeArchived, after: $after) {
    nodes { ${fields(20, 10)} } ${PAGE_INFO}
  }
}`;

const Standing = z.object({ archivedAt: z.string().nullable(), state: z.object({ type: z.string() }) });
const Relations = nodesOf(z.object({ type: z.string(), other: Standing }));

const LinearIssue = Standing.extend({
  identifier: z.string(),
  url: z.string(),
  title: z.string(),
  description: z.string().nullable(),
  priority: z.number(),
  createdAt: z.string(),
  updatedAt: z.string(),
  labels: nodesOf(z.object({ id: z.string(), name: z.string() })),
  relations: Relations,
  inverseRelations: Relations,
});
export type LinearIssue = z.infer<typeof LinearIssue>;

const Many = z.object({ issues: pageOf(LinearIssue) }).transform(({ issues }) => issues);

export async function fetchIssue(api: LinearApi, key: string): Promise<LinearIssue> {
  return (await api.ask(ONE, { key }, z.object({ issue: LinearIssue }))).issue;
}

export function search(api: LinearApi, filter: object): Promise<LinearIssue[]> {
  return api.all(MANY, { filter, first: 25 }, Many);
}

/** Finds an issue in the archive or the bin too. */
export async function findIssue(api: LinearApi, id: string): Promise<LinearIssue | undefined> {
  return (await api.ask(MANY, { filter: { id: { eq: id } }, first: 1, includeArchived: true }, Many)).nodes[0];
}

export function issueOf(site: string, issue: LinearIssue): Issue {
  const countOpen = (relations: LinearIssue["relations"]): number =>
    relations.filter(({ type, other }) => type === "blocks" && isOpen(other)).length;
  return {
    tracker: "linear",
    site,
    key: issue.identifier,
    url: issue.url,
    title: issue.title,
    body: issue.description ?? "",
    labels: [...new Set([...issue.labels.map(({ name }) => name), ...(PRIORITIES[issue.priority] ?? [])])],
    isOpen: isOpen(issue),
    createdAt: issue.createdAt,
    updatedAt: issue.updatedAt,
    blockedBy: countOpen(issue.inverseRelations),
    blocks: countOpen(issue.relations),
  };
}

function fields(labels: number, relations: number): string {
  return `identifier url title description priority createdAt updatedAt archivedAt
    state { type }
    labels(first: ${labels}) { nodes { id name } }
    relations(first: ${relations}) { nodes { type other: relatedIssue { archivedAt state { type } } } }
    inverseRelations(first: ${relations}) { nodes { type other: issue { archivedAt state { type } } } }`;
}

export function kindOf(type: string): WorkflowState["kind"] {
  return KINDS[type] ?? "backlog";
}

function isOpen({ archivedAt, state }: z.infer<typeof Standing>): boolean {
  return !archivedAt && !CLOSED_TYPES.includes(state.type);
}
