export const issueRoutes = [
  ["GET", /^\/issues$/, readIssues],
  ["GET", /^\/issues\/\d+$/, readIssues],
  ["POST", /^\/issues$/, openIssue],
  ["PATCH", /^\/issues\/(\d+)$/, editIssue],
];

async function readIssues({ hub, repo, ask }) {
  const answer = await ask();
  if (answer.status !== 200) return answer;
  const pulls = new Set(hub.rows("pullRequests", repo).map(({ number }) => number));
  for (const issue of [answer.body].flat()) {
    const { number, html_url } = issue;
    const url = `${hub.url}/repos/${repo.name}/pulls/${number}`;
    if (pulls.has(number)) issue.pull_request = { url, html_url, diff_url: null, patch_url: null };
    else issue.issue_dependencies_summary = dependenciesOf(hub, repo, number);
  }
  return answer;
}

function dependenciesOf(hub, repo, number) {
  const blockers = repo.blocks.filter(({ waiting }) => waiting === number).map(({ by }) => by);
  const waiters = repo.blocks.filter(({ by }) => by === number).map(({ waiting }) => waiting);
  const open = (numbers) => numbers.filter((each) => hub.row("issues", repo, each).state === "open").length;
  const totals = { total_blocked_by: blockers.length, total_blocking: waiters.length };
  return { blocked_by: open(blockers), blocking: open(waiters), ...totals };
}

async function openIssue({ hub, repo, request, ask }) {
  const answer = await ask();
  if (answer.status !== 201) return answer;
  const { number, labels } = answer.body;
  const events = labels.map(({ name }) => ({ event: "labeled", label_name: name }));
  replaceEvent(hub, repo, number, request.login, "opened", events);
  return answer;
}

async function editIssue({ hub, repo, request, ask }, number) {
  const before = hub.row("issues", repo, number);
  const answer = await ask();
  if (answer.status !== 200) return answer;
  const { title, body, updated_at } = answer.body;
  const renames = title === before.title ? [] : [{ event: "renamed", rename: { from: before.title, to: title } }];
  replaceEvent(hub, repo, before.number, request.login, "edited", renames);
  if (body === before.body) return answer;
  const edit = (diff, editedAt, login) =>
    repo.edits.unshift({
      number: before.number,
      diff,
      editedAt,
      deletedAt: null,
      editor: { __typename: "User", login },
    });
  if (!repo.edits.some((each) => each.number === before.number))
    edit(before.body, before.created_at, hub.loginOf(before));
  edit(body, updated_at, request.login);
  return answer;
}

/** `emulate` has events that GitHub has not, and lacks some that it has. */
function replaceEvent(hub, repo, issue_number, login, name, events) {
  const { issueEvents } = hub.tables;
  for (const { id, event, repo_id } of issueEvents.findBy("issue_number", issue_number))
    if (repo_id === repo.id && event === name) issueEvents.delete(id);
  const blank = { node_id: "", commit_id: null, commit_url: null, label_name: null, assignee_id: null, rename: null };
  for (const event of events)
    issueEvents.insert({ ...blank, repo_id: repo.id, issue_number, actor_id: hub.userRow(login).id, ...event });
}
