import { execFileSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { GitHubForge } from "../../../infra/trackers/github/forge.ts";
import { failure } from "./contract.js";
import { GIT, useGitHub } from "./use-github.js";

const BOT = "review-bot[bot]";
const SHA = "a".repeat(40);

const at = useGitHub();

let commits = 0;

/** Commits a file straight into the bare repository, and returns the commit. */
function push(repo, branch, file, from = repo.tip(branch) ?? repo.tip("trunk")) {
  const data = (text) => `data ${text.length}\n${text}\n`;
  const head = `commit refs/heads/${branch}\ncommitter A <a@example.com> 0 +0000\n${data("A step")}`;
  const input = `${head}${from ? `from ${from}\n` : ""}M 644 inline ${file}\n${data(`Text ${++commits}`)}`;
  execFileSync("git", ["fast-import", "--quiet"], { cwd: repo.remote, env: GIT, input });
  return repo.tip(branch);
}

function draftIn(repo, fields) {
  push(repo, "trunk", "README.md");
  push(repo, "waggle/flag", "flag.js");
  return { head: { repo: repo.name, branch: "waggle/flag" }, base: "trunk", title: "A flag", body: "Why.", ...fields };
}

async function opened(repo = at.repo) {
  const { number, head } = await at.forge.openPull(repo.name, draftIn(repo));
  return { repo, forge: at.forge, name: repo.name, number, commit: head.commit };
}

const once = (method, pattern, handler) => at.intercept(method, pattern, handler, { times: 1 });
const lost = ({ pass }) => pass().then(() => ({ status: 502 }));
const changed =
  (change) =>
  async ({ pass }) => {
    const { body } = await pass();
    return { body: Array.isArray(body) ? body.map((each) => ({ ...each, ...change })) : { ...body, ...change } };
  };

describe("repositories", () => {
  test("say where they are, whose fork they are and whether the token may push", async () => {
    const closed = await at.newRepo({ mayPush: false });
    const fork = await at.newRepo({ owner: "me", forkOf: closed });
    const archived = await at.newRepo({ archived: true });
    expect(await at.forge.repository(closed.name.toUpperCase())).toEqual({
      ...{ repo: closed.name, defaultBranch: "trunk", cloneUrl: closed.cloneUrl },
      ...{ mayPush: false, parent: null },
    });
    expect(await at.forge.repository(fork.name)).toMatchObject({ mayPush: true, parent: closed.name });
    expect(await at.forge.repository(archived.name)).toMatchObject({ mayPush: false });
    expect(await new GitHubForge(at.lineOf("waggle[bot]")).repository(fork.name)).toMatchObject({ mayPush: true });
  });

  test("one that is not there is missing, and what is no name is not sent", async () => {
    expect((await failure(() => at.forge.repository("acme/none"))).kind).toBe("missing");
    for (const name of ["acme/..", "acme/app/issues", "acme/{app}"])
      expect((await failure(() => at.forge.repository(name))).message).toMatch(/owner\/name/);
    expect(at.github.requests).toHaveLength(1);
  });
});

describe("pull requests", () => {
  test("a branch gets one, which follows its head and can be described and closed", async () => {
    const { repo, forge } = at;
    const draft = draftIn(repo);
    const pull = await forge.openPull(repo.name, draft);
    expect(pull).toMatchObject({ title: "A flag", body: "Why.", state: "open", isDraft: false, mergeCommit: null });
    expect(pull).toMatchObject({ head: { ...draft.head, commit: repo.tip("waggle/flag") }, base: { branch: "trunk" } });
    expect(await forge.openPull(repo.name, draft)).toEqual(pull);
    const commit = push(repo, "waggle/flag", "more.js");
    await forge.describePull(repo.name, pull.number, "Because.");
    expect(await forge.pull(repo.name, pull.number)).toMatchObject({ body: "Because.", head: { commit } });
    await repo.closePull(pull.number);
    expect(await forge.openPull(repo.name, draft)).toMatchObject({ number: pull.number, state: "closed" });
  });

  test("a pull request is no issue", async () => {
    const { repo, name, number } = await opened();
    await repo.label(number, "ready");
    expect(await at.tracker.labelled({ repository: name }, "ready")).toEqual([]);
    expect((await failure(() => at.tracker.issue(`${name}#${number}`))).message).toMatch(/waggle follow 1/);
  });

  test("a fork's branch is not taken for one of the same name in the original", async () => {
    const { name, number } = await opened();
    const fork = await at.newRepo({ owner: "me", forkOf: at.repo });
    const draft = draftIn(fork);
    const pull = await at.forge.openPull(name, draft);
    expect(pull).toMatchObject({ number: number + 1, head: { repo: fork.name, commit: fork.tip("waggle/flag") } });
    expect((await at.forge.openPull(name, draft)).number).toBe(pull.number);
  });

  test("creating succeeds but answers 502, and the retry gets 422: one pull request, adopted", async () => {
    const draft = draftIn(at.repo);
    once("POST", /pulls$/, lost);
    at.intercept("GET", /pulls$/, () => ({ body: [] }), { times: 3 });
    expect((await failure(() => at.forge.openPull(at.repo.name, draft))).kind).toBe("passing");
    const { number } = await at.forge.openPull(at.repo.name, draft);
    expect(at.sent("POST", /pulls$/).map(({ status }) => status)).toEqual([502, 422]);
    expect(at.repo.pulls()).toMatchObject([{ number }]);
  });

  test("a base that is not there is refused, with GitHub's reason", async () => {
    const error = await failure(() => at.forge.openPull(at.repo.name, draftIn(at.repo, { base: "none" })));
    expect(error).toMatchObject({ kind: "refused", message: expect.stringContaining("base is invalid") });
  });

  test("mergeable is null, null, true: not a conflict", async () => {
    const { forge, name, number } = await opened();
    at.intercept("GET", /pulls\/\d+$/, changed({ mergeable: null, mergeable_state: "unknown" }), { times: 2 });
    for (const isMergeable of [null, null, true]) expect(await forge.pull(name, number)).toMatchObject({ isMergeable });
  });

  test("being behind, having to catch up and a conflict are told apart", async () => {
    const { repo, forge, name, number, commit } = await opened(await at.newRepo({ mustBeCurrent: true }));
    expect(await forge.isBehind(name, "trunk", commit)).toBe(false);
    push(repo, "trunk", "other.js");
    push(repo, "release/1", "notes.md");
    for (const base of ["trunk", "release/1"]) expect(await forge.isBehind(name, base, commit)).toBe(true);
    expect(await forge.pull(name, number)).toMatchObject({ isMergeable: true, mustUpdate: true });
    push(repo, "trunk", "flag.js");
    expect(await forge.pull(name, number)).toMatchObject({ isMergeable: false });
    expect(await forge.merge(name, number, commit)).toEqual({ refusal: "Pull Request is not mergeable." });
  });

  test("a body over 65,536 characters to post is shortened with a pointer", async () => {
    const { repo, forge } = at;
    const long = "🐝".repeat(40_000);
    const { number, body } = await forge.openPull(repo.name, draftIn(repo, { title: long, body: long }));
    await forge.describePull(repo.name, number, `Again ${long}`);
    await forge.reply(repo.name, number, {}, "long", long);
    for (const text of [body, repo.pull(number).body, repo.comments(number)[0].body]) {
      expect(text).toMatch(/🐝.*shortened.*waggle report/s);
      expect(text.isWellFormed()).toBe(true);
    }
  });

  test("only the expected head is squashed, once, even if the answer is lost", async () => {
    const { repo, forge, name, number, commit } = await opened();
    const newer = push(repo, "waggle/flag", "more.js");
    expect(await forge.merge(name, number, commit)).toBe("moved");
    once("PUT", /merge$/, () => ({ status: 405, body: { message: "Base branch was modified." } }));
    expect((await failure(() => forge.merge(name, number, newer))).kind).toBe("passing");
    once("PUT", /merge$/, lost);
    expect([await forge.merge(name, number, newer), await forge.merge(name, number, newer)]).toEqual([
      "merged",
      "merged",
    ]);
    expect(await forge.pull(name, number)).toMatchObject({ state: "merged", mergeCommit: repo.tip("trunk") });
    expect(at.sent("PUT", /merge$/).at(-1).body).toEqual({ sha: newer, merge_method: "squash" });
  });
});

describe("CI", () => {
  const ci = async () => (await at.forge.ci(at.repo.name, SHA)).map(({ name, status }) => `${name} ${status}`);

  test("no checks for three polls, then a failure: nothing, though the combined status is pending, then failed", async () => {
    await at.repo.check("b".repeat(40), "test", "success");
    for (let poll = 0; poll < 3; poll++) expect(await ci()).toEqual([]);
    await at.repo.check(SHA, "test", "pending");
    expect(await ci()).toEqual(["test pending"]);
    await at.repo.check(SHA, "test", "failure");
    expect(await ci()).toEqual(["test failed"]);
  });

  test("101 check runs with the last failing, and a failing commit status, are seen", async () => {
    for (let job = 1; job <= 100; job++) await at.repo.check(SHA, `job-${job}`, "success");
    expect(await ci()).toHaveLength(100);
    await at.repo.check(SHA, "job-101", "failure");
    for (let job = 1; job <= 101; job++) at.repo.status(SHA, `jenkins-${job}`, job === 101 ? "failure" : "success");
    const results = await ci();
    expect(results).toHaveLength(202);
    expect(results.filter((each) => !each.endsWith("passed"))).toEqual(["job-101 failed", "jenkins-101 failed"]);
  });

  test("only a success passes, and two apps' checks of one name both count", async () => {
    for (const outcome of ["neutral", "skipped", "timed_out", "cancelled"]) await at.repo.check(SHA, outcome, outcome);
    await at.repo.check(SHA, "cancelled", "success", { app: "circleci" });
    for (const state of ["error", "pending"]) at.repo.status(SHA, state, state);
    expect((await ci()).join()).toBe(
      "neutral skipped,skipped skipped,timed_out failed,cancelled failed,cancelled passed,error failed,pending pending",
    );
  });

  test("a job that passes does not hide a failed one of the same name in another workflow", async () => {
    await at.repo.check(SHA, "build", "cancelled", { workflow: 1 });
    await at.repo.check(SHA, "build", "failure", { workflow: 2 });
    await at.repo.check(SHA, "build", "success", { workflow: 1 });
    expect(await ci()).toEqual(["build passed", "build failed"]);
    once("GET", /actions\/runs$/, () => ({ status: 403, body: { message: "Resource not accessible" } }));
    expect(await ci()).toEqual(["build failed", "build failed", "build passed"]);
  });

  test("a log is the end of a job's, fetched without the token, or else what the result says", async () => {
    const { repo, forge, github } = at;
    const line = (text) => `2026-01-02T03:04:05.678Z ${text}\n`;
    await repo.check(SHA, "test", "failure", { log: line("ok").repeat(20_000) + line("not ok") });
    await repo.check(SHA, "expired", "failure");
    await repo.check(SHA, "lint", "failure", { app: "circleci", output: { title: "Lint", summary: "Two errors." } });
    repo.status(SHA, "jenkins", "failure", "It broke.");
    const [log, ...others] = await Promise.all(
      (await forge.ci(repo.name, SHA)).map((each) => forge.logOf(repo.name, SHA, each)),
    );
    expect(log).toMatch(/^(ok\n){5000,10000}not ok\n$/);
    expect(others).toEqual([
      "expired left no log.",
      "Lint\n\nTwo errors.",
      expect.stringMatching(/^It broke\.\n\nhttps:/),
    ]);
    expect(github.downloads.map(({ authorization }) => authorization)).toEqual([undefined]);
  });
});

describe("feedback", () => {
  const inline = (body) => ({ comments: [{ path: "flag.js", line: 1, body }] });

  test("a server that lacks routes, fields or parts of GraphQL holds nothing up", async () => {
    const { repo, forge, name, number, commit } = await opened();
    const answer = (method, path, reply, times) => at.intercept(method, path, () => reply, { times });
    await repo.review(number, "COMMENT", inline("A typo."));
    answer("POST", /graphql/, { status: 501 }, 1);
    answer("POST", /graphql/, { body: { errors: [{ message: "Unknown field" }] } }, 1);
    answer("POST", /graphql/, { body: { data: {} } }, 1);
    for (let tries = 0; tries < 3; tries++) expect((await forge.feedback(name, number)).remarks).toHaveLength(1);
    answer("GET", /\/(compare\/.*|deployments|status|logs)$/, { status: 501 }, 4);
    const run = { id: 7, name: "test", status: "completed", conclusion: "failure", output: { summary: "Red." } };
    answer("GET", /\/check-runs$/, { body: { check_runs: [run] } });
    expect(await forge.isBehind(name, "trunk", commit)).toBe(null);
    expect(await forge.deployment(name, commit, "live")).toMatchObject({ status: "none" });
    expect(await forge.logOf(name, commit, (await forge.ci(name, commit))[0])).toBe("Red.");
    const statuses = [{ context: "legacy", state: "failure" }];
    answer("GET", /\/status$/, { body: { state: "failure", total_count: 1, statuses } });
    expect(await forge.ci(name, commit)).toMatchObject([{ name: "test" }, { name: "legacy", status: "failed" }]);
  });

  test("comes from bots and those who may write, oldest first", async () => {
    const { repo, forge, name, number, commit } = await opened();
    const { comments } = await repo.review(number, "COMMENT", { as: BOT, body: "A summary.", ...inline("A typo.") });
    await repo.comment(number, "Add a test.");
    await repo.review(number, "REQUEST_CHANGES", { body: "Rename it." });
    for (const as of ["triager", "stranger", BOT]) await repo.comment(number, "Chatter.", as);
    await repo.review(number, "REQUEST_CHANGES", { as: "stranger", body: "No.", ...inline("Never.") });
    await repo.review(number, undefined, { body: "A draft.", ...inline("Not sent yet.") });
    const { remarks, verdicts } = await forge.feedback(name, number);
    expect(remarks).toMatchObject([
      {
        kind: "inline",
        author: BOT,
        isBot: true,
        body: "A typo.",
        file: "flag.js",
        line: 1,
        commit,
        thread: comments[0],
      },
      { kind: "conversation", author: "maintainer", isBot: false, body: "Add a test." },
      { kind: "review", body: "Rename it." },
    ]);
    expect(new Set(remarks.map(({ id }) => id)).size).toBe(3);
    expect(verdicts.map(({ author, state }) => `${author} ${state}`)).toEqual([
      `${BOT} commented`,
      "maintainer changes",
    ]);
  });

  test("a verdict names its commit, outlasts comments and replies, and ends when it is dismissed", async () => {
    const { repo, forge, name, number, commit } = await opened();
    const verdicts = async () => (await forge.feedback(name, number)).verdicts;
    const { comments } = await repo.review(number, "REQUEST_CHANGES", { body: "See.", ...inline("Here.") });
    const newer = push(repo, "waggle/flag", "more.js");
    await repo.replyTo(number, comments[0], "And there.");
    expect(await verdicts()).toMatchObject([{ state: "changes", commit, lastCommit: commit }]);
    await repo.review(number, "COMMENT", { body: "Better." });
    expect(await verdicts()).toMatchObject([{ state: "changes", commit, lastCommit: newer }]);
    const { id } = await repo.review(number, "APPROVE", { body: "Thanks." });
    expect(await verdicts()).toMatchObject([{ state: "approved", commit: newer }]);
    expect((await forge.feedback(name, number)).remarks.map(({ body }) => body)).not.toContain("Thanks.");
    repo.dismiss(id);
    expect(await verdicts()).toMatchObject([{ state: "commented" }]);
  });

  test.each(["me", "waggle[bot]"])("our own comment comes back under the login %s, and is known", async (login) => {
    const { repo, name, number } = await opened();
    const forge = new GitHubForge(at.lineOf(login));
    const { comments } = await repo.review(number, "COMMENT", { as: BOT, ...inline("A typo.") });
    for (const to of [{ thread: comments[0] }, {}]) {
      once("POST", /(replies|comments)$/, lost);
      await failure(() => forge.reply(name, number, to, "F1", "Fixed."));
      const id = await forge.reply(name, number, to, "F1", "Fixed.");
      expect(await forge.reply(name, number, to, "F1", "Fixed again.")).toBe(id);
    }
    const ours = { author: login, body: expect.stringContaining("Fixed again.") };
    expect([repo.threads(number)[0].comments.slice(1), repo.comments(number)]).toMatchObject([[ours], [ours]]);
    await repo.comment(number, "The user's own words.", "me");
    const { remarks } = await forge.feedback(name, number);
    expect(remarks.map(({ body }) => body)).toEqual(["A typo.", "The user's own words."]);
  });

  test("the answer to a thread that is gone goes into the conversation", async () => {
    const { repo, forge, name, number } = await opened();
    const id = await forge.reply(name, number, { thread: 99_999 }, "F1", "Fixed.");
    expect(repo.comments(number)).toMatchObject([{ id: Number(id) }]);
  });

  test("body: null and user: null work", async () => {
    const { repo, forge, name, number } = await opened();
    await repo.review(number, "REQUEST_CHANGES", { body: "No.", ...inline("Here.") });
    await repo.comment(number, "By a deleted account.");
    const issue = await repo.openIssue();
    await repo.comment(issue, "By a deleted account.");
    at.intercept("GET", /\/(pulls|issues)\//, changed({ body: null, user: null }));
    expect(await forge.pull(name, number)).toMatchObject({ body: "" });
    expect(await forge.feedback(name, number)).toEqual({ remarks: [], verdicts: [] });
    expect(await at.tracker.issue(`${name}#${issue}`)).toMatchObject({ body: "", comments: [] });
  });

  test("with only a fork, reviewers who may push are still told from others", async () => {
    const { repo, forge, name, number } = await opened(await at.newRepo({ mayPush: false }));
    for (const as of ["maintainer", "stranger"]) await repo.review(number, "REQUEST_CHANGES", { as, body: "No." });
    expect((await forge.feedback(name, number)).remarks).toMatchObject([{ author: "maintainer" }]);
  });

  test("only threads in which nobody but bots spoke are resolved, however often a bot answers", async () => {
    const { repo, forge, name, number } = await opened();
    const threads = [];
    for (const as of [BOT, BOT, "maintainer"])
      threads.push(...(await repo.review(number, "COMMENT", { as, ...inline("A typo.") })).comments);
    const ours = [];
    for (const thread of threads) {
      ours.push(await forge.reply(name, number, { thread }, "F1", "Fixed."));
      await repo.replyTo(number, thread, "Thank you.", BOT);
    }
    await repo.replyTo(number, threads[1], "I wonder.", "stranger");
    expect(await forge.resolveBotThreads(name, number, ours)).toBe(1);
    expect(await forge.resolveBotThreads(name, number, ours)).toBe(0);
    expect(repo.threads(number).map(({ isResolved }) => isResolved)).toEqual([true, false, false]);
    const { remarks } = await forge.feedback(name, number);
    expect(remarks.filter(({ isResolved }) => isResolved).map(({ thread }) => thread)).toEqual([
      threads[0],
      threads[0],
    ]);
  });

  test("a review is requested, if GitHub takes the name", async () => {
    const { repo, forge, name, number } = await opened();
    expect([await forge.requestReview(name, number, BOT), await forge.requestReview(name, number, "nobody")]).toEqual([
      true,
      false,
    ]);
    expect(repo.reviewRequests(number)).toEqual([BOT]);
  });
});

test("a deployment is of one commit to one environment, and keeps its outcome when it goes inactive", async () => {
  const { repo, forge } = at;
  const deployment = () => forge.deployment(repo.name, SHA, "production");
  repo.deploy(SHA, "staging", "success");
  repo.deploy("b".repeat(40), "production", "success");
  const seen = [(await deployment()).status];
  for (const state of [undefined, "in_progress", "success", "inactive", "error"]) {
    repo.deploy(SHA, "production", state, `Now ${state}.`);
    seen.push((await deployment()).status);
  }
  expect(seen).toEqual(["none", "pending", "pending", "succeeded", "succeeded", "failed"]);
  expect(await deployment()).toMatchObject({
    detail: "Now error.",
    url: expect.stringContaining("deploy.example.com"),
  });
});

test("alerts are of both kinds, or of the one that the token may read", async () => {
  const { repo, forge } = at;
  expect(await forge.alerts(repo.name)).toEqual([]);
  const alerts = [
    { path: "package.json", title: "Old left-pad" },
    { path: "db.js", title: "An unescaped query" },
  ];
  repo.alert(alerts[0].path, alerts[0].title, "dependabot");
  repo.alert(alerts[1].path, alerts[1].title);
  expect(await forge.alerts(repo.name)).toEqual(alerts);
  once("GET", /dependabot/, () => ({ status: 403, body: { message: "Dependabot alerts are disabled." } }));
  expect(await forge.alerts(repo.name)).toEqual([alerts[1]]);
});
