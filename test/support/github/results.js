import { invented, refusal } from "./answers.js";

const LONG_AGO = "2020-01-01T00:00:00Z";
const DATES = { created_at: LONG_AGO, updated_at: LONG_AGO };

/** What machines say of a commit: checks, statuses, logs, deployments and alerts. */
export const resultRoutes = [
  ["GET", /^\/commits\/([^/]+)\/check-runs$/, listCheckRuns],
  ["GET", /^\/check-runs\/(\d+)$/, readCheckRun],
  ["GET", /^\/actions\/runs$/, listWorkflowRuns],
  ["GET", /^\/actions\/jobs\/(\d+)\/logs$/, readLog],
  ["GET", /^\/commits\/([^/]+)\/status$/, readStatuses],
  ["GET", /^\/deployments$/, listDeployments],
  ["GET", /^\/deployments\/(\d+)\/statuses$/, listDeploymentStatuses],
  ["GET", /^\/dependabot\/alerts$/, listDependencyAlerts],
  ["GET", /^\/code-scanning\/alerts$/, listCodeAlerts],
];

/** With those that were run again, as GitHub lists them when they are in different suites. */
async function listCheckRuns({ hub, repo, page }, sha) {
  const runs = hub.rows("checkRuns", repo).filter(({ head_sha }) => head_sha === sha);
  const { body, headers } = page(runs);
  const check_runs = await Promise.all(body.map(({ id }) => hub.get(`/repos/${repo.name}/check-runs/${id}`)));
  return invented({ body: { total_count: runs.length, check_runs }, headers });
}

async function readCheckRun({ hub, ask }, id) {
  const answer = await ask();
  if (answer.status !== 200) return answer;
  const { slug } = hub.tables.checkRuns.get(Number(id));
  const app = {
    ...{ id: Number.parseInt(slug.slice(0, 6), 36), slug, node_id: slug, name: slug, description: null },
    ...{ owner: await hub.get("/users/maintainer"), external_url: hub.url, html_url: hub.url },
    ...{ permissions: {}, events: [], ...DATES },
  };
  const output = { ...answer.body.output, annotations_url: `${answer.body.url}/annotations` };
  return invented({ body: { ...answer.body, output, app, check_suite: { id: Number(id) } } });
}

/** Each job has a suite and a workflow run of its own. */
async function listWorkflowRuns({ hub, repo, request: { query }, page }) {
  const jobs = hub
    .rows("checkRuns", repo)
    .filter((job) => job.head_sha === query.head_sha && job.slug === "github-actions");
  const repository = await summaryOf(hub, repo);
  const links = ["html", "jobs", "logs", "check_suite", "cancel", "rerun", "artifacts", "workflow"];
  const { body, headers } = page(jobs);
  const workflow_runs = body.map(({ id, workflow, head_sha, status, conclusion }) => ({
    ...{ id, check_suite_id: id, run_number: id, workflow_id: workflow, event: "push", head_sha, status, conclusion },
    ...{ path: `${workflow}.yml`, display_title: "CI", head_branch: null, head_commit: null, pull_requests: [] },
    ...{ repository, head_repository: repository, ...common(hub) },
    ...Object.fromEntries(links.map((name) => [`${name}_url`, hub.url])),
  }));
  return invented({ body: { total_count: jobs.length, workflow_runs }, headers });
}

function readLog({ hub }, id) {
  if (!hub.logs.has(Number(id))) return refusal(404, "Not Found");
  return invented({ status: 302, headers: { location: `${hub.storeUrl}/${id}` } });
}

async function readStatuses({ hub, repo, page }, sha) {
  const latest = new Map(repo.statuses.filter((each) => each.sha === sha).map((each) => [each.context, each]));
  const all = [...latest.values()].map(({ sha: _, ...status }) => ({ ...status, ...common(hub), avatar_url: null }));
  const has = (...states) => all.some(({ state }) => states.includes(state));
  const state = has("failure", "error") ? "failure" : has("pending") || !all.length ? "pending" : "success";
  const { body: statuses, headers } = page(all);
  const rest = { repository: await summaryOf(hub, repo), commit_url: hub.url, url: hub.url };
  return invented({ body: { state, sha, total_count: all.length, statuses, ...rest }, headers });
}

function listDeployments({ hub, repo, request: { query }, page }) {
  const fits = (each) => ["sha", "environment"].every((field) => (query[field] ?? each[field]) === each[field]);
  const deployments = repo.deployments.filter(fits).map(({ id, sha, environment }) => ({
    ...{ id, sha, environment, ref: sha, task: "deploy", payload: {}, description: null, creator: null },
    ...{ ...common(hub), statuses_url: hub.url, repository_url: hub.url },
  }));
  return invented(page(deployments.reverse()));
}

function listDeploymentStatuses({ hub, repo, page }, id) {
  const { statuses } = repo.deployments.find((each) => each.id === Number(id));
  const rest = { ...common(hub), creator: null, deployment_url: hub.url, repository_url: hub.url };
  const target_url = `https://deploy.example.com/${id}`;
  return invented(page(statuses.map((status) => ({ ...status, ...rest, target_url })).reverse()));
}

function listDependencyAlerts({ hub, repo, page }) {
  const named = { ecosystem: "npm", name: "left-pad" };
  const weakness = { package: named, severity: "high", vulnerable_version_range: "< 2", first_patched_version: null };
  const advisory = {
    ...{ ghsa_id: "GHSA-0000-0000-0000", cve_id: null, description: "", vulnerabilities: [weakness], severity: "high" },
    ...{ cvss: { score: 7, vector_string: null }, cwes: [], identifiers: [], references: [] },
    ...{ published_at: LONG_AGO, updated_at: LONG_AGO, withdrawn_at: null },
  };
  const alerts = repo.alerts
    .filter(({ kind }) => kind === "dependabot")
    .map(({ number, path, title }) => ({
      ...openAlert(hub, number),
      dependency: { package: named, manifest_path: path },
      security_advisory: { ...advisory, summary: title },
      security_vulnerability: weakness,
    }));
  return invented(page(alerts));
}

function listCodeAlerts({ hub, repo, page }) {
  const alerts = repo.alerts
    .filter(({ kind }) => kind === "code-scanning")
    .map(({ number, path, title }) => ({
      ...openAlert(hub, number),
      instances_url: hub.url,
      rule: { id: `rule-${number}`, description: title },
      tool: { name: "CodeQL" },
      most_recent_instance: { location: { path } },
    }));
  return alerts.length ? invented(page(alerts)) : refusal(404, "no analysis found");
}

function openAlert({ url }, number) {
  const undismissed = { dismissed_at: null, dismissed_by: null, dismissed_reason: null, dismissed_comment: null };
  return { number, state: "open", url, html_url: url, fixed_at: null, ...undismissed, ...DATES };
}

/** `emulate` leaves out some of what an owner has to have, if that is an organisation. */
async function summaryOf(hub, repo) {
  return { ...(await hub.get(`/repos/${repo.name}`)), owner: await hub.get("/users/maintainer") };
}

function common({ url }) {
  return { node_id: "node", url, ...DATES };
}
