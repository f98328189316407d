import { answerOf, LONGEST_TEXT } from "./linear/graph.js";
import { LinearWorkspace, PEOPLE } from "./linear/workspace.js";
import { startTrackerServer } from "./tracker-server.js";

const KEY = "lin_api_dummy";
export const OAUTH_TOKEN = "lin_oauth_dummy";

const complaint = (type, code) => ({ errors: [{ message: type, extensions: { type, code } }] });

/**
 * A Linear with the teams ENG and OPS, and the driver that `test/infra/trackers/contract.js` describes. `who` may also
 * be "app", "bot" or "external". `workspace` is what it holds, for whatever the driver lacks.
 */
export async function startLinear() {
  const workspace = new LinearWorkspace();
  const server = await startTrackerServer(({ headers, body }, { resetAt, isTokenRefused }) => {
    if (resetAt > Date.now()) return limited(resetAt);
    if (isTokenRefused || ![KEY, `Bearer ${OAUTH_TOKEN}`].includes(headers.authorization))
      return { status: 400, body: complaint("authentication error", "AUTHENTICATION_ERROR") };
    return answerOf(workspace, body);
  });
  const issue = (key) => workspace.issue(key);
  return {
    ...server,
    workspace,
    env: { LINEAR_API_URL: `${server.url}/graphql`, LINEAR_API_KEY: KEY },
    project: "ENG",
    scope: { tracker: "linear", query: "ENG" },
    absentKey: "ENG-9999",
    pageSize: workspace.pageSize,
    longestText: LONGEST_TEXT,
    states: { inProgress: "In Progress", inReview: "In Review", done: "Done", back: "Todo", custom: "Testing" },
    seed({ title, body, labels = [], project = "ENG", who = "trusted", ...fields }) {
      const team = workspace.teams.find(({ key }) => key === project);
      const given = { title, description: body, labels: labels.map((name) => workspace.label(name)), ...fields };
      return workspace.add(team, PEOPLE[who], given).identifier;
    },
    label(key, name, who = "trusted") {
      const label = workspace.label(name);
      workspace.change(key, PEOPLE[who], { labels: [...issue(key).labels, label] }, { addedLabelIds: [label.id] });
    },
    unlabel(key, name) {
      const labels = issue(key).labels.filter((label) => label.name !== name);
      workspace.change(key, PEOPLE.trusted, { labels }, { removedLabelIds: [workspace.label(name).id] });
    },
    edit(key, { title, body }) {
      if (title) workspace.change(key, PEOPLE.untrusted, { title }, { fromTitle: issue(key).title, toTitle: title });
      if (body) workspace.change(key, PEOPLE.untrusted, { description: body }, { updatedDescription: true });
    },
    comment: (key, body, who = "trusted") => workspace.comment(key, PEOPLE[who], { body }).id,
    editLastComment: (key, body) => Object.assign(issue(key).comments.at(-1), { body, editedAt: workspace.now() }),
    block(key, byKey, type = "blocks") {
      const relation = { type, issue: issue(byKey), relatedIssue: issue(key) };
      issue(byKey).relations.push(relation);
      issue(key).inverseRelations.push(relation);
    },
    finish(key, type = "completed") {
      const state = issue(key).team.states.find((each) => each.type === type);
      workspace.change(key, PEOPLE.trusted, { state }, { toStateId: state.id });
    },
    keys: () => workspace.issues.map(({ identifier }) => identifier),
    comments: (key) => issue(key).comments.map(({ id, body }) => ({ id, text: body })),
    state: (key) => issue(key).state.name,
  };
}

/** The budget that is not spent has a reset too. */
function limited(resetAt) {
  const headers = {
    "x-ratelimit-requests-remaining": 900,
    "x-ratelimit-requests-reset": resetAt + 30 * 60_000,
    "x-ratelimit-complexity-remaining": 0,
    "x-ratelimit-complexity-reset": resetAt,
  };
  return { status: 400, headers, body: complaint("ratelimited", "RATELIMITED") };
}
