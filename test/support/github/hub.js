import { join } from "node:path";
import { invalid, invented, refusal } from "./answers.js";
import { Bare } from "./bare.js";
import { answerGraph } from "./graph.js";
import { issueRoutes } from "./issues.js";
import { pullRoutes } from "./pulls.js";
import { resultRoutes } from "./results.js";

const ROLES = { me: "push", maintainer: "push", triager: "triage" };
const USERS = [...Object.keys(ROLES), "stranger", "review-bot[bot]", "waggle[bot]"];
const LONGEST = { body: 65_536, title: 256 };

/**
 * GitHub's state, and its answer to a request by a known user. A route is `[method, pattern, handler]`, for the path
 * after `/repos/owner/name`. What no route takes goes to `emulate`.
 */
export class Hub {
  repos = new Map();
  logs = new Map();
  #routes = [...issueRoutes, ...pullRoutes, ...resultRoutes, ...repoRoutes];
  #lastId = 0;

  constructor(parts) {
    Object.assign(this, parts, { tables: parts.emulator.tables });
    this.emulator.seed({ users: USERS.map((login) => ({ login })) });
    for (const user of this.tables.users.all()) if (user.login.endsWith("[bot]")) user.type = "Bot";
  }

  /** A fork starts as a copy. With `mustBeCurrent`, a pull request that is behind its base cannot be merged. */
  addRepo({ name, owner = "acme", defaultBranch = "trunk", forkOf, mayPush = true, mustBeCurrent = false, ...more }) {
    const full = `${owner}/${name}`;
    const orgs = USERS.includes(owner) ? [] : [{ login: owner }];
    this.emulator.seed({ orgs, repos: [{ owner, name, default_branch: defaultBranch }] });
    const parent = forkOf && this.repos.get(forkOf.name ?? forkOf);
    const { id } = Object.assign(this.tables.repos.findOneBy("full_name", full), {
      fork: Boolean(parent),
      forked_from_id: parent?.id ?? null,
      archived: more.archived ?? false,
      has_issues: more.hasIssues ?? true,
    });
    const bare = new Bare(join(this.folder, `${full}.git`), this.env, defaultBranch, parent?.bare);
    const lists = { edits: [], blocks: [], statuses: [], deployments: [], alerts: [], reviewRequests: [] };
    const cloneUrl = new URL(`/${full}.git`, this.url).href;
    const repo = {
      id,
      name: full,
      cloneUrl,
      defaultBranch,
      parent,
      mustBeCurrent,
      bare,
      resolved: new Set(),
      ...lists,
    };
    for (const [login, role] of Object.entries(ROLES))
      this.grant(repo, login, login === "me" && !mayPush ? "pull" : role);
    this.repos.set(full, repo);
    return repo;
  }

  grant({ id }, login, permission) {
    const { collaborators } = this.tables;
    const user_id = this.userRow(login).id;
    const known = collaborators.findBy("repo_id", id).find((each) => each.user_id === user_id);
    if (known) known.permission = permission;
    else collaborators.insert({ repo_id: id, user_id, permission });
  }

  roleOf(repo, login) {
    return this.rows("collaborators", repo).find((each) => each.user_id === this.userRow(login)?.id)?.permission;
  }

  async serve(request) {
    if (request.path === "/graphql") return request.isGraph ? answerGraph(this, request) : refusal(404, "Not Found");
    if (request.path === "/user" && request.login.endsWith("[bot]"))
      return refusal(403, "Resource not accessible by integration");
    const tooLong = Object.keys(LONGEST).find((field) => request.body?.[field]?.length > LONGEST[field]);
    if (tooLong) return invalid(`${tooLong} is too long (maximum is ${LONGEST[tooLong]} characters)`);
    const query = { ...request.query, per_page: Math.min(request.query?.per_page ?? 30, this.pageSize) };
    const ask = (changes) => this.emulator.ask({ ...request, query, ...changes });
    const page = (items) => this.#page(request.path, query, items);
    const organisation = /^\/orgs\/([^/]+)\/repos$/.exec(request.path)?.[1];
    if (organisation && this.tables.orgs.findOneBy("login", organisation)) {
      const answer = page([...this.repos.keys()].filter((name) => name.startsWith(`${organisation}/`)).sort());
      return { ...answer, body: await Promise.all(answer.body.map((name) => this.get(`/repos/${name}`))) };
    }
    const [, name, rest] = /^\/repos\/([^/]+\/[^/]+)(.*)$/.exec(request.path) ?? [];
    const repo = this.repos.get(name?.toLowerCase());
    if (!repo) return ask();
    request = { ...request, path: `/repos/${repo.name}${rest}` };
    const [, pattern, handler] =
      this.#routes.find(([method, each]) => method === request.method && each.test(rest)) ?? [];
    if (!handler) return ask();
    return handler({ hub: this, repo, request, ask, page }, ...pattern.exec(rest).slice(1).map(decodeURIComponent));
  }

  /** For the fake's own use: the body of an answer that has to be a yes. */
  async act(login, method, path, body) {
    const answer = await this.serve({ login, method, path, body });
    if (answer.status >= 400) throw new Error(`${method} ${path}: ${answer.status} ${JSON.stringify(answer.body)}`);
    return answer.body;
  }

  get(path) {
    return this.act("maintainer", "GET", path);
  }

  rows(table, repo) {
    return this.tables[table].findBy("repo_id", repo.id).sort((one, other) => one.id - other.id);
  }

  row(table, repo, number) {
    return this.tables[table].findBy("number", Number(number)).find((row) => row.repo_id === repo.id);
  }

  userRow(login) {
    return this.tables.users.findOneBy("login", login);
  }

  loginOf(row) {
    return this.tables.users.get(row.user_id)?.login;
  }

  nextId() {
    return ++this.#lastId;
  }

  #page(path, query, items) {
    const [number, size] = [Number(query.page ?? 1), query.per_page];
    const next = `<${this.url}${path}?${new URLSearchParams({ ...query, page: number + 1 })}>; rel="next"`;
    const headers = number * size < items.length ? { link: next } : {};
    return { status: 200, body: items.slice((number - 1) * size, number * size), headers };
  }
}

const repoRoutes = [
  ["GET", /^$/, readRepo],
  ["GET", /^\/collaborators\/([^/]+)\/permission$/, readPermission],
];

async function readRepo({ hub, repo, request, ask }) {
  const { body } = await ask();
  const push = hub.roleOf(repo, request.login) === "push";
  const parent = repo.parent && (await hub.get(`/repos/${repo.parent.name}`));
  const permissions = { admin: false, push, pull: !request.login.endsWith("[bot]") };
  return { status: 200, body: { ...body, clone_url: repo.cloneUrl, permissions, parent } };
}

async function readPermission({ hub, repo, request }, login) {
  if (hub.roleOf(repo, request.login) === "pull")
    return refusal(403, "Must have push access to view collaborator permission.");
  if (!hub.userRow(login)) return refusal(404, `${login} is not a user`);
  const role = hub.roleOf(repo, login);
  const permission = role === "push" ? "write" : login.endsWith("[bot]") ? "none" : "read";
  const user = await hub.get(`/users/${encodeURIComponent(login)}`);
  const role_name = role === "triage" ? role : permission;
  return invented({ body: { permission, role_name, user: { ...user, role_name } } });
}
