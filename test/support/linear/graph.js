import { defaultFieldResolver, executeSync, parse, validate, valueFromASTUntyped } from "graphql";
import { linearSchema } from "./schema.js";
import { found, PEOPLE, rejection } from "./workspace.js";

export const LONGEST_TEXT = 100_000;
const MOST_POINTS = 10_000;

const COMPARISONS = {
  and: (value, filters) => filters.every((filter) => matches(value, filter)),
  or: (value, filters) => filters.some((filter) => matches(value, filter)),
  some: (values, filter) => values.some((value) => matches(value, filter)),
  null: (value, isNull) => (value === null) === isNull,
  eq: (value, other) => value === other,
  eqIgnoreCase: (value, other) => value?.toLowerCase() === other.toLowerCase(),
  in: (value, others) => others.includes(value),
  nin: (value, others) => !others.includes(value),
};

const validated = new Map();

/** Runs a request against Linear's schema. What does not fit that is a 400, and any other error comes with 200. */
export function answerOf(workspace, { query, variables }) {
  const [schema, document] = [linearSchema(), parse(query)];
  if (!validated.has(query)) validated.set(query, validate(schema, document));
  const [operation] = document.definitions;
  const points = pointsOf(operation, variables);
  workspace.pointsSpent += points;
  const errors = points > MOST_POINTS ? [rejection("Query too complex")] : validated.get(query);
  if (errors.length > 0) return { status: 400, body: { errors } };
  const fieldResolver = (source, args, context, info) => {
    const value = defaultFieldResolver(source, args, context, info);
    return /Connection!$/.test(info.returnType) ? connection(value, args, workspace.pageSize) : value;
  };
  const body = executeSync({
    schema,
    document,
    variableValues: variables,
    rootValue: rootOf(workspace),
    fieldResolver,
  });
  return { status: "data" in body ? 200 : 400, body, wrote: operation.operation === "mutation" };
}

function rootOf(workspace) {
  const { teams, issues, labels } = workspace;
  const comments = issues.flatMap((issue) => issue.comments);
  const byId = (all, id, type) =>
    found(
      all.find((each) => each.id === id),
      type,
    );
  return {
    teams,
    issues,
    comments,
    issueLabels: labels,
    issue: ({ id }) => workspace.issue(id),
    issueCreate({ input: { id, teamId, labelIds = [], title, description } }) {
      const team = byId(teams, teamId, "Team");
      const usable = labels.filter((label) => (label.team ?? team) === team);
      const texts = { title: within(title, 255), description: within(description, LONGEST_TEXT) };
      const chosen = labelIds.map((labelId) => byId(usable, labelId, "IssueLabel"));
      return { success: true, issue: workspace.add(team, PEOPLE.self, { id, labels: chosen, ...texts }) };
    },
    issueUpdate({ id, input: { stateId } }) {
      const state = byId(workspace.issue(id).team.states, stateId, "WorkflowState");
      workspace.change(id, PEOPLE.self, { state }, { toStateId: stateId });
      return { success: true };
    },
    issueLabelCreate({ input: { name, teamId } }) {
      const team = byId(teams, teamId, "Team");
      if (labels.some((label) => COMPARISONS.eqIgnoreCase(label.name, name) && (label.team ?? team) === team))
        throw rejection("duplicate label name");
      return { success: true, issueLabel: workspace.label(name, team) };
    },
    commentCreate({ input: { id, issueId, body } }) {
      workspace.comment(issueId, PEOPLE.self, { id, body: within(body, LONGEST_TEXT) });
      return { success: true };
    },
    commentUpdate({ id, input: { body } }) {
      byId(comments, id, "Comment").body = within(body, LONGEST_TEXT);
      return { success: true };
    },
  };
}

/** Newest first. `pageSize` cuts only what the adapter can page through, and not the lists inside an issue or a team. */
function connection(all, { filter = {}, first = 50, after, includeArchived }, pageSize) {
  if (first > 250) throw rejection("Argument Validation Error", "first must not be greater than 250.");
  const nodes = all.filter((node) => (includeArchived || !node.archivedAt) && matches(node, filter)).reverse();
  const start = nodes.findIndex(({ id }) => after && id === after) + 1;
  const end = start + (nodes[0]?.createdAt ? Math.min(first, pageSize) : first);
  const page = nodes.slice(start, end);
  return { nodes: page, pageInfo: { hasNextPage: end < nodes.length, endCursor: page.at(-1)?.id } };
}

function matches(value, filter) {
  return Object.entries(filter).every(
    ([name, inner]) => COMPARISONS[name]?.(value, inner) ?? matches(value?.[name], inner),
  );
}

/** A point for an object and a tenth for a property, times the size of each connection around it. */
function pointsOf({ name, selectionSet, arguments: given = [] }, variables, size = 50) {
  if (!selectionSet) return 0.1;
  const first = given.find((argument) => argument.name.value === "first");
  const inner = selectionSet.selections.map((field) =>
    pointsOf(field, variables, first && valueFromASTUntyped(first.value, variables)),
  );
  return (name?.value === "nodes" ? size : 1) * inner.reduce((sum, points) => sum + points, 1);
}

function within(text, longest) {
  if (text?.length > longest) throw rejection("Argument Validation Error", "The text is too long.");
  return text;
}
