import { faultIn } from "./adf.js";
import { parseJql } from "./jql.js";
import { PEOPLE, Rejection } from "./site.js";

const ROUTES = [
  [/^GET myself$/, () => ({ body: PEOPLE.self })],
  [/^GET user\/assignable\/search$/, assignable],
  [/^(GET|POST) search$/, () => new Rejection(410, "This API has been removed.").answer],
  [/^POST search\/jql$/, search],
  [/^POST issue\/bulkfetch$/, fetchMany],
  [/^POST issue$/, create],
  [/^GET issue\/createmeta\/\w+\/issuetypes$/, (site, { query }) => page(site, query, "issueTypes", site.types)],
  [/^GET issue\/([\w-]+)$/, read],
  [
    /^GET issue\/([\w-]+)\/changelog$/,
    (site, { query }, key) => page(site, query, "values", site.issue(key).changelog),
  ],
  [/^GET issue\/([\w-]+)\/comment$/, comments],
  [/^POST issue\/([\w-]+)\/comment$/, addComment],
  [/^PUT issue\/([\w-]+)\/comment\/(\d+)$/, changeComment],
  [/^GET issue\/([\w-]+)\/transitions$/, transitions],
  [/^POST issue\/([\w-]+)\/transitions$/, transition],
];

export function answerOf(site, { method, url, body }) {
  const line = `${method} ${url.pathname.replace("/rest/api/3/", "")}`;
  const [pattern, handle] = ROUTES.find(([each]) => each.test(line)) ?? [];
  try {
    if (!handle) throw new Rejection(404, `Nothing answers to ${line}.`);
    return handle(site, { query: Object.fromEntries(url.searchParams), body }, ...pattern.exec(line).slice(1));
  } catch (error) {
    if (error instanceof Rejection) return error.answer;
    throw error;
  }
}

function assignable(site, { query: { issueKey, accountId } }) {
  site.issue(issueKey);
  return { body: [PEOPLE.self, PEOPLE.trusted].filter((each) => each.accountId === accountId) };
}

function read(site, { query }, key) {
  return { body: site.view(site.issue(key), query.fields?.split(",")) };
}

function search(site, { body: { jql, fields, maxResults = 50, nextPageToken } }) {
  const { matches, isDescending } = parseJql(jql);
  const found = site.issues.filter((issue) => !site.unindexed.has(issue.key) && matches(issue));
  if (isDescending) found.reverse();
  const start = nextPageToken ? Number(atob(nextPageToken)) : 0;
  const end = start + Math.min(maxResults, site.pageSize);
  const issues = found.slice(start, end).map((issue) => site.view(issue, fields));
  const isLast = end >= found.length;
  return { body: { issues, isLast, ...(!isLast && { nextPageToken: btoa(end) }) } };
}

function fetchMany(site, { body: { issueIdsOrKeys, fields } }) {
  if (issueIdsOrKeys.length > 100) throw new Rejection(400, "At most 100 issues can be fetched.");
  const found = site.issues.filter(({ key }) => issueIdsOrKeys.includes(key));
  return { body: { issues: found.map((issue) => site.view(issue, fields)), issueErrors: [] } };
}

function create(site, { body: { fields } }) {
  const issuetype = site.types.find(({ id, subtask }) => id === fields.issuetype?.id && !subtask);
  const faults = {
    project: !site.projects.includes(fields.project?.key) && "There is no such project.",
    issuetype: !issuetype && "Choose an issue type.",
    summary: !/^.{1,255}$/.test(fields.summary) && "One line of at most 255 characters is needed.",
    labels: fields.labels.some((label) => !/^\S{1,255}$/.test(label)) && "A label cannot have spaces.",
    description: faultIn(fields.description),
  };
  for (const [field, fault] of Object.entries(faults)) if (fault) throw new Rejection(400, fault, field);
  const { id, key } = site.add(fields.project.key, { ...fields, issuetype, creator: PEOPLE.self });
  site.unindexed.add(key);
  return { status: 201, body: { id, key }, wrote: true };
}

function comments(site, { query }, key) {
  const shown = ({ properties, ...rest }) => (query.expand === "properties" ? { ...rest, properties } : rest);
  return page(site, query, "comments", site.issue(key).comments.map(shown));
}

function addComment(site, { body }, key) {
  return { status: 201, body: site.comment(key, { ...checked(body), author: PEOPLE.self }), wrote: true };
}

/** The token is an administrator's, and may change anyone's comment. */
function changeComment(site, { body }, key, id) {
  const comment = site.issue(key).comments.find((each) => each.id === id);
  if (!comment) throw new Rejection(404, "No such comment.");
  return { body: site.changeComment(comment, PEOPLE.self, checked(body)), wrote: true };
}

function checked(comment) {
  const fault = faultIn(comment.body);
  if (fault) throw new Rejection(400, fault, "comment");
  return comment;
}

/** A transition's name is not that of the status to which it leads. */
function transitions(site, _request, key) {
  site.issue(key);
  return { body: { transitions: site.statuses.map((to, id) => ({ id: `${id}`, name: `Step ${id}`, to })) } };
}

function transition(site, { body }, key) {
  const status = site.statuses[body.transition.id];
  if (!status || status.name === site.issue(key).fields.status.name)
    throw new Rejection(400, "That transition is not valid for this issue.");
  site.change(key, PEOPLE.self, { status });
  return { status: 204, wrote: true };
}

function page(site, query, field, all) {
  const [startAt, maxResults] = [Number(query.startAt ?? 0), Math.min(query.maxResults ?? 50, site.pageSize)];
  return { body: { startAt, maxResults, total: all.length, [field]: all.slice(startAt, startAt + maxResults) } };
}
