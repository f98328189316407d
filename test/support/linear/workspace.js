import { randomUUID } from "node:crypto";
import { GraphQLError } from "graphql";
import { newClock } from "../tracker-server.js";

const user = (name, flags) => ({ id: name, name, guest: false, app: false, isMe: false, ...flags });

/** Each is a user, and whoever else Linear notes beside it. */
export const PEOPLE = {
  self: { user: user("waggle", { isMe: true }) },
  trusted: { user: user("member") },
  untrusted: { user: user("guest", { guest: true }) },
  app: { user: user("agent", { app: true }) },
  bot: { user: user("member"), botActor: { name: "integration" } },
  external: { user: user("member"), externalUser: { name: "customer" } },
};

const STATES = {
  Backlog: "backlog",
  Todo: "unstarted",
  Testing: "started",
  "In Progress": "started",
  "In Review": "started",
  Done: "completed",
  Canceled: "canceled",
  Duplicate: "duplicate",
};

export function rejection(message, userPresentableMessage) {
  const extensions = { type: "invalid input", code: "INPUT_ERROR", userError: true, userPresentableMessage };
  return new GraphQLError(message, { extensions });
}

export function found(entity, type) {
  if (!entity) throw rejection(`Entity not found: ${type}`, `Could not find the ${type}.`);
  return entity;
}

/** What the fake Linear holds, in the shape of the schema's types. A connection is an array, oldest first. */
export class LinearWorkspace {
  pageSize = 3;
  pointsSpent = 0;
  teams = ["ENG", "OPS"].map((key) => ({
    id: randomUUID(),
    key,
    states: Object.entries(STATES).map(([name, type], position) => ({ id: randomUUID(), name, type, position })),
  }));
  issues = [];
  labels = [];
  now = newClock();
  #usedIds = new Set();

  issue(id) {
    const issue = this.issues.find((each) => each.id === id || each.identifier === id.toUpperCase());
    return found(issue, "Issue");
  }

  label(name, team = null) {
    const known = this.labels.find((label) => label.name === name && label.team === team);
    return known ?? this.labels[this.labels.push({ id: randomUUID(), name, team }) - 1];
  }

  add(team, { user: creator, botActor, externalUser }, { id, ...fields }) {
    const identifier = `${team.key}-${this.issues.filter((issue) => issue.team === team).length + 1}`;
    const issue = {
      ...this.#stamp("Issue", id),
      ...{ identifier, team, url: `https://linear.example/team/issue/${identifier}`, priority: 0 },
      ...{ state: team.states[0], creator, botActor, externalUserCreator: externalUser },
      ...{ comments: [], history: [], relations: [], inverseRelations: [] },
      ...fields,
    };
    this.issues.push(issue);
    return issue;
  }

  /** `entry` is what the history says of the changes. */
  change(id, { user: actor, botActor }, changes, entry) {
    const issue = Object.assign(this.issue(id), changes, { updatedAt: this.now() });
    issue.history.push({ ...this.#stamp("IssueHistory"), actor, botActor, ...entry });
  }

  comment(issueId, author, { id, body }) {
    const { comments } = this.issue(issueId);
    return comments[comments.push({ ...this.#stamp("Comment", id), ...author, body }) - 1];
  }

  /** An id stays taken when what had it is deleted. */
  #stamp(type, id = randomUUID()) {
    if (!/^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/.test(id))
      throw rejection("Argument Validation Error", "id must be a UUID.");
    if (this.#usedIds.has(id))
      throw rejection(`conflict on insert of ${type}`, `Entity ${type} with id ${id} already exists.`);
    this.#usedIds.add(id);
    const createdAt = this.now();
    return { id, createdAt, updatedAt: createdAt };
  }
}
