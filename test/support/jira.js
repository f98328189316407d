import { answerOf } from "./jira/routes.js";
import { JiraSite, PEOPLE } from "./jira/site.js";
import { startTrackerServer } from "./tracker-server.js";

const [EMAIL, TOKEN] = ["waggle@example.test", "dummy-jira-token"];
const AUTHORIZATION = `Basic ${btoa(`${EMAIL}:${TOKEN}`)}`;

/**
 * A Jira Cloud with the projects PROJ and OPS, and the driver that `test/infra/trackers/contract.js` describes. `who`
 * may also be "app", or "outsider" for an account with no role in the project. `site` is what it holds, for whatever the driver lacks.
 */
export async function startJira() {
  const site = new JiraSite();
  const server = await startTrackerServer((request, { resetAt, isTokenRefused }) => {
    if (resetAt > Date.now())
      return { status: 429, headers: { "retry-after": Math.ceil((resetAt - Date.now()) / 1000) } };
    if (isTokenRefused || request.headers.authorization !== AUTHORIZATION) return asVisitor(request);
    return answerOf(site, request);
  });
  const labelsOf = (key) => site.issue(key).fields.labels;
  return {
    ...server,
    site,
    env: { JIRA_BASE_URL: server.url, JIRA_EMAIL: EMAIL, JIRA_API_TOKEN: TOKEN },
    project: "PROJ",
    scope: { tracker: "jira", query: "project = PROJ" },
    absentKey: "PROJ-9999",
    pageSize: site.pageSize,
    longestText: 32_767,
    states: { inProgress: "In Progress", inReview: "In Review", done: "Done", back: "To Do", custom: "Testing" },
    seed({ title, body, labels = [], project = "PROJ", who = "trusted", ...fields }) {
      const texts = { summary: title, description: documentOf(body) };
      return site.add(project, { ...texts, labels, creator: PEOPLE[who], ...fields }).key;
    },
    label: (key, label, who = "trusted") => site.change(key, PEOPLE[who], { labels: [...labelsOf(key), label] }),
    unlabel: (key, label) => site.change(key, PEOPLE.trusted, { labels: labelsOf(key).filter((own) => own !== label) }),
    edit: (key, { title, body }) =>
      site.change(key, PEOPLE.untrusted, {
        ...(title && { summary: title }),
        ...(body && { description: documentOf(body) }),
      }),
    comment: (key, text, who = "trusted", fields = {}) =>
      site.comment(key, { author: PEOPLE[who], body: documentOf(text), ...fields }).id,
    editLastComment: (key, text) =>
      site.changeComment(site.issue(key).comments.at(-1), PEOPLE.trusted, { body: documentOf(text) }),
    block: (key, byKey, type = "Blocks") => site.links.push({ type, from: byKey, to: key }),
    finish: (key) => site.change(key, PEOPLE.trusted, { status: site.statuses.find(({ name }) => name === "Done") }),
    keys: () => site.issues.map(({ key }) => key),
    comments: (key) => site.issue(key).comments.map(({ id, body }) => ({ id, text: wordsOf(body) })),
    state: (key) => site.issue(key).fields.status.name,
  };
}

/** Jira answers a wrong token as it does someone who may see nothing, and says so only in a header. */
function asVisitor({ url }) {
  const headers = { "x-seraph-loginreason": "AUTHENTICATED_FAILED" };
  if (url.pathname.endsWith("/search/jql")) return { headers, body: { issues: [], isLast: true } };
  return { status: url.pathname.endsWith("/myself") ? 401 : 404, headers, body: { errorMessages: ["Not found."] } };
}

function documentOf(text) {
  if (!text) return null;
  const content = text.split("\n\n").map((part) => ({ type: "paragraph", content: [{ type: "text", text: part }] }));
  return { type: "doc", version: 1, content };
}

function wordsOf({ type, text, content = [] }) {
  if (type === "hardBreak") return "\n";
  return text ?? content.map(wordsOf).join(["paragraph", "heading"].includes(type) ? "" : "\n\n");
}
