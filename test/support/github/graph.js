import { readFileSync } from "node:fs";
import { threadsOf } from "./pulls.js";

const FILE = new URL("../../../node_modules/@octokit/graphql-schema/schema.json", import.meta.url);

let loading;

/** Runs a query on GitHub's own schema, which is read at its first use. Only what Waggle asks for has a value. */
export async function answerGraph(hub, { body, login }) {
  loading ??= load();
  const { graphql, schema } = await loading;
  const result = await graphql({
    schema,
    source: body.query,
    variableValues: body.variables,
    rootValue: root(hub, login),
  });
  const errors = result.errors?.map(({ message, originalError }) => ({ type: originalError?.type, message }));
  const faults = errors?.filter(({ type }) => !type).map(({ message }) => message);
  return { status: 200, body: { data: result.data, errors }, faults };
}

async function load() {
  const { buildClientSchema, graphql } = await import("graphql");
  return { graphql, schema: buildClientSchema(JSON.parse(readFileSync(FILE, "utf8")), { assumeValid: true }) };
}

function root(hub, login) {
  return {
    viewer: { login },
    repository({ owner, name }) {
      const repo = found(hub.repos.get(`${owner}/${name}`.toLowerCase()));
      return {
        issue: ({ number }) => issueOf(repo, found(hub.row("issues", repo, number))),
        pullRequest: ({ number }) => pullOf(hub, repo, found(hub.row("pullRequests", repo, number))),
      };
    },
    resolveReviewThread({ input: { threadId } }) {
      const first = found(hub.tables.comments.get(Number(threadId.split("-")[1])));
      [...hub.repos.values()].find(({ id }) => id === first.repo_id).resolved.add(threadId);
      return { thread: { id: threadId, isResolved: true } };
    },
  };
}

/** Of a long history GitHub keeps the first text and the latest 99. */
function issueOf(repo, { number, body }) {
  const edits = repo.edits.filter((edit) => edit.number === number);
  const kept = edits.filter((_, index) => index < 99 || index === edits.length - 1);
  return { body: body ?? "", lastEditedAt: edits[0]?.editedAt, userContentEdits: connection(kept, 100) };
}

function pullOf(hub, repo, { number }) {
  const threads = threadsOf(hub, repo, number).map(({ comments, ...thread }) => {
    const nodes = comments.map(({ id }) => ({ fullDatabaseId: String(id) }));
    return { ...thread, comments: connection(nodes, hub.pageSize) };
  });
  const reviews = hub
    .rows("reviews", repo)
    .filter(({ pull_number }) => pull_number === number)
    .map((review) => hub.loginOf(review))
    .map((login) => ({
      author: { __typename: "User", login },
      authorCanPushToRepository: hub.roleOf(repo, login) === "push",
    }));
  return { reviewThreads: connection(threads, hub.pageSize), reviews: connection(reviews, hub.pageSize) };
}

function connection(items, pageSize) {
  return ({ first, after }) => {
    if (!(first >= 1 && first <= 100)) throw new Error("A connection needs a `first` from 1 to 100.");
    const start = Number(after ?? 0);
    const end = start + Math.min(first, pageSize);
    return { nodes: items.slice(start, end), pageInfo: { hasNextPage: end < items.length, endCursor: String(end) } };
  };
}

function found(thing) {
  if (thing) return thing;
  throw Object.assign(new Error("Could not resolve to a node."), { type: "NOT_FOUND" });
}
