import { setImmediate } from "node:timers/promises";
import { follow, threadsOf } from "./pulls.js";

/** What people and machines do to a repository. None of it counts as a request. `as` is "maintainer" unless given. */
export class FakeRepo {
  #hub;
  #repo;

  constructor(hub, repo) {
    this.#hub = hub;
    this.#repo = repo;
    this.name = repo.name;
    this.remote = repo.bare.path;
    this.cloneUrl = repo.cloneUrl;
  }

  /** `role` is "push", "triage" or "pull". */
  grant(login, role) {
    this.#hub.grant(this.#repo, login, role);
  }

  tip(branch) {
    return this.#repo.bare.tip(branch);
  }

  async openIssue({ title = "An issue", body = null, labels = [], as = "maintainer", createdAt } = {}) {
    const { number, id } = await this.#hub.act(as, "POST", `/repos/${this.name}/issues`, { title, body, labels });
    if (createdAt) this.#hub.tables.issues.get(id).created_at = new Date(createdAt).toISOString();
    return number;
  }

  /** Many alike, at little cost: all but the first are copies, with no events. */
  async openIssues(count, fields) {
    const { id: _, ...first } = this.#hub.row("issues", this.#repo, await this.openIssue(fields));
    for (let index = 1; index < count; index++) {
      const copy = this.#hub.tables.issues.insert({ ...first, number: first.number + index });
      copy.created_at = first.created_at;
    }
  }

  async label(number, name, as) {
    await this.#do(as, "POST", `/issues/${number}/labels`, { labels: [name] });
  }

  async unlabel(number, name, as) {
    await this.#do(as, "DELETE", `/issues/${number}/labels/${encodeURIComponent(name)}`);
  }

  async editIssue(number, fields, as) {
    await this.#do(as, "PATCH", `/issues/${number}`, fields);
  }

  closeIssue(number, as) {
    return this.editIssue(number, { state: "closed" }, as);
  }

  /** As its author can: deletes the earlier texts from an issue's history. */
  eraseEdits(number) {
    for (const edit of this.#repo.edits.filter((each) => each.number === number).slice(1))
      Object.assign(edit, { diff: null, deletedAt: new Date().toISOString() });
  }

  block(waiting, by) {
    this.#repo.blocks.push({ waiting, by });
  }

  issue(number) {
    const { state, title, body, label_ids } = this.#hub.row("issues", this.#repo, number);
    return { number, state, title, body, labels: label_ids.map((id) => this.#hub.tables.labels.get(id).name) };
  }

  /** Open and closed, oldest first, without pull requests. */
  issues() {
    const numbers = this.#rows("issues").map(({ number }) => number);
    return numbers.filter((each) => !this.#hub.row("pullRequests", this.#repo, each)).map((each) => this.issue(each));
  }

  /** Returns its id. */
  async comment(number, body, as) {
    return (await this.#do(as, "POST", `/issues/${number}/comments`, { body })).id;
  }

  async editComment(id, body, as) {
    await this.#do(as, "PATCH", `/issues/comments/${id}`, { body });
  }

  comments(number) {
    const rows = this.#rows("comments").filter(({ issue_number }) => issue_number === number);
    return rows.map((row) => ({ id: row.id, author: this.#hub.loginOf(row), body: row.body }));
  }

  /** Oldest first. `state` is "open", "merged" or "closed", and `head` a commit. */
  pulls() {
    follow(this.#hub, this.#repo);
    return this.#rows("pullRequests").map((row) => ({
      ...{ number: row.number, title: row.title, body: row.body, author: this.#hub.loginOf(row) },
      ...{ state: row.merged ? "merged" : row.state, mergeCommit: row.merge_commit_sha },
      ...{ branch: row.head_ref, head: row.head_sha, base: row.base_ref },
    }));
  }

  pull(number) {
    return this.pulls().find((pull) => pull.number === number);
  }

  /** `branch` may be `owner:branch`. Returns its number. */
  async openPull({ branch, title = "A change", body = null, as, base = this.#repo.defaultBranch, draft }) {
    return (await this.#do(as, "POST", "/pulls", { head: branch, base, title, body, draft })).number;
  }

  /** Runs a check anew. `outcome` is "pending" or any conclusion. Only one of Actions, the default `app`, has a log. */
  async check(head_sha, name, outcome, { log, app = "github-actions", workflow = 1, output } = {}) {
    const progress = outcome === "pending" ? { status: "in_progress" } : { status: "completed", conclusion: outcome };
    const fields = { head_sha, name, output, ...progress };
    const { id } = await this.#hub.act("maintainer", "POST", `/repos/${this.name}/check-runs`, fields);
    Object.assign(this.#hub.tables.checkRuns.get(id), { slug: app, workflow });
    if (log !== undefined) this.#hub.logs.set(id, log);
  }

  status(sha, context, state, description = null) {
    const id = this.#hub.nextId();
    this.#repo.statuses.push({ id, sha, context, state, description, target_url: `https://ci.example.com/${id}` });
  }

  /** On the current head. Returns `{ id, comments }`, the latter being the ids of its inline comments. */
  async review(number, event, { as, body, comments = [] } = {}) {
    follow(this.#hub, this.#repo);
    const placed = comments.map((comment) => ({ ...comment, position: comment.line ?? 1 }));
    const { id } = await this.#do(as, "POST", `/pulls/${number}/reviews`, { event, body, comments: placed });
    const rows = this.#rows("comments").filter(({ review_id }) => review_id === id);
    for (const row of rows) row.line = row.position;
    return { id, comments: rows.map((row) => row.id) };
  }

  /** Oldest first, each with its inline comments. */
  reviews(number) {
    const commentsOf = ({ id }) => this.#rows("comments").filter(({ review_id }) => review_id === id);
    const rows = this.#rows("reviews").filter(({ pull_number }) => pull_number === number);
    return rows.map((row) => ({ state: row.state, commit: row.commit_id, body: row.body, comments: commentsOf(row) }));
  }

  dismiss(reviewId) {
    this.#hub.tables.reviews.update(reviewId, { state: "DISMISSED" });
  }

  async replyTo(number, commentId, body, as) {
    return (await this.#do(as, "POST", `/pulls/${number}/comments/${commentId}/replies`, { body })).id;
  }

  threads(number) {
    return threadsOf(this.#hub, this.#repo, number);
  }

  /** A login for each time that a review was asked of it. */
  reviewRequests(number) {
    return this.#repo.reviewRequests.filter((each) => each.number === number).map(({ login }) => login);
  }

  /** Squashes, and returns the new commit. */
  async merge(number, as) {
    return (await this.#do(as, "PUT", `/pulls/${number}/merge`, {})).sha;
  }

  async editPull(number, fields, as) {
    await this.#do(as, "PATCH", `/pulls/${number}`, fields);
  }

  async closePull(number, as) {
    await this.#do(as, "PATCH", `/pulls/${number}`, { state: "closed" });
  }

  /** Adds a status, such as "in_progress", "success" or "failure", to the commit's deployment. */
  deploy(sha, environment, state, description = "") {
    const { deployments } = this.#repo;
    const isIt = (each) => each.sha === sha && each.environment === environment;
    if (!deployments.some(isIt)) deployments.push({ id: this.#hub.nextId(), sha, environment, statuses: [] });
    if (state) deployments.find(isIt).statuses.push({ id: this.#hub.nextId(), state, description });
  }

  /** `kind` may also be "dependabot". */
  alert(path, title, kind = "code-scanning") {
    this.#repo.alerts.push({ number: this.#hub.nextId(), path, title, kind });
  }

  #rows(table) {
    return this.#hub.rows(table, this.#repo);
  }

  /** Each deed has a later time than the one before. */
  async #do(as, method, path, body) {
    for (const now = Date.now(); Date.now() === now; ) await setImmediate();
    return this.#hub.act(as ?? "maintainer", method, `/repos/${this.name}${path}`, body);
  }
}
