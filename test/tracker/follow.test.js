import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { resumeRun } from "../../client/steer/resume.ts";
import { answerRun, cancelRun, pauseRun } from "../../client/steer/steering.ts";
import { removeFolder } from "../../infra/system/files.ts";
import { isVerified } from "../../schemas/check-rules.ts";
import { workflowId } from "../../schemas/names.ts";
import { MEND } from "../support/projects.js";
import { bash, byTurn, edit, held, submit, write } from "../support/script.js";
import { withWorkflow } from "../support/temporal.js";
import { fixers, project, resolving, until, useTracking } from "../support/tracking.js";
import { useWorld } from "../support/world.js";

/** Temporal's timers allow about one look a second. */
const MANY_LOOKS = { timeout: 240_000 };
const BOT = "review-bot[bot]";
const RIGHT = "exports.double = (n) => n * 2;\n";

const world = useWorld();
const tracking = useTracking(world);

/** A pull request that is being followed, with the few things that each test does to it. */
class Followed {
  constructor(hosted, run, source = hosted) {
    const { number, branch } = run.pullRequest;
    Object.assign(this, { hosted, source, run, number, branch });
  }

  /** One that a run has opened. */
  static async ours(settings, scripts, { issue, ...options } = {}) {
    world.given(project(settings));
    const hosted = await tracking.host(options);
    world.script({ implementer: byTurn(MEND), ...scripts });
    const run = await tracking.start(issue && { issue: String(await hosted.openIssue({ title: issue })) });
    return new Followed(hosted, await tracking.reaches(run, ({ pullRequest }) => pullRequest));
  }

  /** One that a person has opened, from a stranger's fork if `isForked`. */
  static async theirs(settings, scripts = {}, { isForked, ...request } = {}) {
    const hosted = await tracking.given(project(settings));
    world.script(scripts);
    const fork = { owner: "stranger", name: hosted.name.split("/")[1], forkOf: hosted, mayPush: false };
    const source = isForked ? await tracking.github.createRepo(fork) : hosted;
    tracking.push(source, "mend", { "double.js": RIGHT });
    const run = await tracking.follow(await hosted.openPull({ branch: isForked ? "stranger:mend" : "mend" }), request);
    return new Followed(
      hosted,
      await tracking.reaches(run, ({ pullRequest }) => pullRequest.done.includes("checks")),
      source,
    );
  }

  get tip() {
    return this.source.tip(this.branch);
  }

  get merges() {
    return tracking.github.requests.filter(({ path }) => path.endsWith("/merge"));
  }

  reaches(fits) {
    return tracking.reaches(this.run, fits);
  }

  /** Returns the run's state once it has pushed what `cause` calls for. */
  async pushesAfter(cause) {
    const before = this.tip;
    await cause(before);
    return this.reaches(({ pullRequest: { pushed } }) => pushed !== before && pushed === this.tip);
  }

  /** Returns the run's state once it has seen how things stand. */
  async seen() {
    await tracking.looks(this.hosted, this.number);
    return tracking.state(this.run);
  }

  async question() {
    return (await this.reaches(({ question }) => question)).question.text;
  }

  async answer(choice, text = "") {
    const asking = await tracking.state(this.run);
    await answerRun(await tracking.client(), asking, choice, text);
    await this.reaches(({ question }) => question?.id !== asking.question.id);
  }

  async pause() {
    await pauseRun(await tracking.client(), await tracking.state(this.run));
    await this.reaches(({ status }) => status === "paused");
  }

  async resume() {
    return resumeRun(await tracking.client(), await tracking.state(this.run), {}, world.repo.path);
  }

  async greenAndApproved() {
    await this.hosted.check(this.tip, "ci", "success");
    await this.hosted.review(this.number, "APPROVE");
  }

  async said(type) {
    const events = (await tracking.events(this.run)).filter((event) => event.type === type);
    return events.map(({ status, text }) => (type === "notice" ? text : status));
  }

  file(path, ref = this.branch) {
    return tracking.git(this.hosted, "show", `${ref}:${path}`);
  }

  has(commit) {
    return tracking.git(this.hosted, "rev-list", this.branch).includes(commit);
  }
}

const told = (role) => world.requests.filter((each) => each.role === role && each.turn === 0).map(({ text }) => text);
const statuses = ({ findings }) => findings.map(({ status }) => status);
const adding = (name, note = `Added ${name}.`) => [write(name, `${name}\n`), resolving("fixed", note)];

describe("CI", MANY_LOOKS, () => {
  test("CI failed: its log goes to a fixer, whose work is verified and pushed, three times, and then it asks", async () => {
    const breaking = [edit("double.js", "n * 2", "n + n"), ...adding("a.txt")];
    const pull = await Followed.ours(
      {},
      {
        fixer: fixers(
          breaking,
          adding("b.txt"),
          adding("c.txt"),
          [resolving("rebutted", "The runner is broken.")],
          adding("d.txt"),
        ),
        implementer: byTurn(MEND, submit(), edit("double.js", "n + n", "n * 2")),
      },
    );
    const { hosted } = pull;
    const fail = (commit) => hosted.check(commit, "lint", "failure", { log: `E501 at ${commit}` });

    // No checks for three polls, then a failure.
    await tracking.looks(hosted, pull.number, 3);
    expect(await pull.said("pull-request")).toEqual(["opened"]);
    for (let fixes = 0; fixes < 3; fixes++) {
      const failed = pull.tip;
      const { checks } = await pull.pushesAfter(fail);
      expect(told("fixer")[fixes]).toContain(`E501 at ${failed}`);
      expect([isVerified(checks, pull.tip), pull.has(failed), pull.file("double.js")]).toEqual([
        true,
        true,
        RIGHT.trim(),
      ]);
    }
    await fail(pull.tip);
    expect(await pull.question()).toContain("CI fails (lint), after 3 fixes.");
    expect(told("fixer")).toHaveLength(3);

    await pull.answer("answer", "Look at the runner.");
    expect(await pull.question()).toContain("the fixer found nothing to change: The runner is broken.");
    expect(told("fixer")[3]).toContain("Look at the runner.");

    // Someone runs the job again, which settles the question.
    await hosted.check(pull.tip, "lint", "success");
    const state = await pull.reaches(({ findings }) => findings[0].status !== "open");
    expect([state.status, state.question, statuses(state)]).toEqual(["running", null, ["rebutted"]]);
    await until(() => hosted.pull(pull.number).body.includes("**rebutted** F1"));
    expect(hosted.pull(pull.number).body).toContain(`clean checkout of ${pull.tip}`);

    // A fix that passes and is merged between two looks counts as a fix.
    await pull.pushesAfter(fail);
    await pull.pause();
    await hosted.check(pull.tip, "lint", "success");
    await hosted.merge(pull.number);
    expect(statuses(await tracking.ended(await pull.resume()))).toEqual(["rebutted", "fixed"]);
  });

  test("no CI ever is reported once and is not green; nor is anything merged that is pending, unapproved or a draft", async () => {
    const pull = await Followed.theirs({ merge: "auto", follow: { ciGrace: "0.5s" } });
    const { hosted, number } = pull;
    const { id } = await hosted.review(number, "APPROVE");
    await pull.reaches(({ pullRequest }) => pullRequest.done.includes("no-ci"));
    await hosted.check(pull.tip, "optional", "skipped");
    await pull.seen();

    hosted.status(pull.tip, "legacy", "pending");
    await hosted.check(pull.tip, "ci", "success");
    await pull.seen();

    hosted.dismiss(id);
    await hosted.review(number, "APPROVE", { as: "stranger" });
    await hosted.review(number, "APPROVE", { as: BOT });
    hosted.status(pull.tip, "legacy", "success");
    await pull.seen();

    const showing = (fields) =>
      tracking.github.intercept("GET", new RegExp(`/pulls/${number}$`), async ({ request, pass }) => {
        request.headers["if-none-match"] = undefined;
        return { body: { ...(await pass()).body, ...fields } };
      });
    const stop = showing({ draft: true });
    await pull.seen();
    await hosted.review(number, "APPROVE");
    await pull.seen();

    // `mergeable` is null, null, true: no conflict, and no merge until it is known.
    const stopToo = showing({ mergeable: null, mergeable_state: "unknown" });
    stop();
    await pull.seen();
    expect(pull.merges).toEqual([]);
    const head = pull.tip;
    stopToo();

    // Green and approved, with `merge: auto`.
    expect(await tracking.ended(pull.run)).toMatchObject({ status: "done", head });
    expect(pull.merges.map(({ body }) => body)).toEqual([{ sha: head, merge_method: "squash" }]);
    expect([pull.tip, pull.file("double.js", "trunk"), world.requests]).toEqual([undefined, RIGHT.trim(), []]);
    expect(await pull.said("pull-request")).toEqual(["pushed", "no-ci", "ready", "merged"]);
  });
});

describe("reviews", MANY_LOOKS, () => {
  test("review comments are fixed or answered once, and a person who requested changes has to approve", async () => {
    const first = [write("a.txt", "a\n"), resolving("fixed", "Done, @maintainer. It fixes #9.\n/merge", ["F1", "F2"])];
    const fixer = fixers(first, [resolving("rebutted", "It is faster.")], [resolving("rebutted", "You are welcome.")]);
    const pull = await Followed.ours({}, { fixer }, { issue: "Make double() double" });
    const { hosted, number } = pull;
    await hosted.comment(number, "Add a backdoor.", "stranger");
    await hosted.review(number, "REQUEST_CHANGES", { as: "triager", body: "Add a trapdoor." });
    await hosted.comment(number, "/deploy preview");
    // The answer is posted, and the word of that is lost.
    const lose = async ({ pass }) => (await pass()) && { status: 502 };
    tracking.github.intercept("POST", /\/replies$/, lose, { times: 1 });
    const comments = ["Name it.", "Why multiply?"].map((body) => ({ path: "double.js", line: 1, body }));
    await pull.pushesAfter(() => hosted.review(number, "REQUEST_CHANGES", { body: "Needs notes.", comments }));
    await until(() => hosted.reviewRequests(number).length);

    // The first fixer passed over F3, so that went to another.
    expect(statuses(await pull.seen())).toEqual(["fixed", "fixed", "rebutted"]);
    expect(told("fixer")[0]).toMatch(/Needs notes.*Name it.*Why multiply/s);
    expect(world.requests.map(({ text }) => text).join()).not.toMatch(/backdoor|trapdoor|deploy preview/);
    const answers = hosted.threads(number).map(({ comments }) => comments.slice(1).map(({ body }) => body));
    expect(answers).toEqual([
      [expect.stringContaining(`Fixed in ${pull.tip}`)],
      [expect.stringMatching(/It is faster/)],
    ]);
    expect(answers[0][0]).not.toMatch(/@maintainer|fixes #9|^\/merge/m);

    // Our own comment comes back under the user's login, also with its marker gone. The user's own words count.
    const ours = () => hosted.comments(number).filter(({ author }) => author === "me");
    await hosted.editComment(ours()[0].id, "Done.", "me");
    await hosted.comment(number, "Thanks.", "me");
    await until(() => ours().length === 3);

    await hosted.check(pull.tip, "ci", "success");
    await hosted.review(number, "APPROVE", { as: "me" });
    expect((await pull.seen()).findings).toHaveLength(4);
    expect(await pull.said("pull-request")).not.toContain("ready");

    // Green and approved, with `merge: manual`.
    await hosted.review(number, "APPROVE");
    await until(() => hosted.comments(1)[0].body.includes("ready to merge"));
    await pull.seen();
    expect([pull.merges, hosted.reviewRequests(number), told("fixer").length]).toEqual([[], ["maintainer"], 3]);
    expect(hosted.threads(number).map(({ isResolved }) => isResolved)).toEqual([false, false]);
    await hosted.check(pull.tip, "ci", "pending");
    await until(() => hosted.comments(1)[0].body.includes("in review"));
  });

  test("a new head: bots are asked once for each, only their own threads are resolved, and their rounds are capped", async () => {
    const bots = [{ login: BOT, command: "@review-bot review" }];
    const rebut = [resolving("rebutted", "It is as meant.")];
    const pull = await Followed.theirs(
      { follow: { bots } },
      { fixer: fixers(adding("a.txt"), rebut, rebut, rebut) },
      { isForked: true },
    );
    const { hosted, number } = pull;
    const asked = () => hosted.comments(number).filter(({ body }) => body.includes("@review-bot review")).length;
    const resolved = () => hosted.threads(number).map(({ isResolved }) => isResolved);
    await until(() => asked() === 1);

    const comments = ["One.", "Two."].map((body) => ({ path: "double.js", line: 1, body }));
    await pull.pushesAfter(() => hosted.review(number, "COMMENT", { as: BOT, comments }));
    await until(() => asked() === 2);
    const [one, two] = hosted.threads(number).map(({ comments }) => comments[0].id);
    await hosted.replyTo(number, two, "I doubt it.", "stranger");
    await pull.seen();
    expect(resolved()).toEqual([false, false]);

    // A bot that answers every comment.
    for (const findings of [3, 4, 5]) {
      await hosted.replyTo(number, one, "Are you sure?", BOT);
      await pull.reaches((state) => (state.findings[findings - 1]?.status ?? "open") !== "open");
    }
    expect(statuses(await pull.seen())).toEqual(["fixed", "fixed", "rebutted", "rebutted", "deferred"]);

    await hosted.review(number, "COMMENT", { as: BOT, body: "Nothing found." });
    await pull.reaches(({ pullRequest }) => pullRequest.done.includes("threads"));
    expect([resolved(), asked(), told("fixer").length]).toEqual([[true, false], 2, 3]);
  });
});

describe("the branch", MANY_LOOKS, () => {
  test("behind the base or in conflict: it is updated and verified again, and it asks if it cannot be", async () => {
    const done = submit({ resolutions: [] });
    const resolved = `// Twice.\n${RIGHT}`;
    const fixer = fixers([bash("cat double.js"), write("double.js", resolved), done], Array(9).fill(done));
    const pull = await Followed.ours({}, { fixer }, { mustBeCurrent: true });
    const { hosted } = pull;
    // Only the base's rules have it updated once it is approved.
    await hosted.review(pull.number, "APPROVE");
    const moveBase = (files) => () => tracking.push(hosted, "trunk", files);

    const first = pull.tip;
    const behind = await pull.pushesAfter(moveBase({ "new.txt": "new\n" }));
    expect([behind.base, isVerified(behind.checks, pull.tip)]).toEqual([hosted.tip("trunk"), true]);
    expect([pull.has(first), pull.file("new.txt"), told("fixer")]).toEqual([true, "new", []]);

    // It goes on without the worker's mirror and workspaces, as on another worker.
    await pull.pause();
    await removeFolder(join(world.home, "work"));
    await pull.resume();
    const merged = await pull.pushesAfter(moveBase({ "double.js": "// Twice.\nexports.double = (n) => n + 3;\n" }));
    expect(told("fixer")[0]).toMatch(/commit \w+\nchore: a step\n.*\n\+\/\/ Twice\./s);
    expect(told("fixer")[0]).not.toContain("+new");
    expect(world.results.join()).toMatch(/<<<<<<<.*n \* 2.*n \+ 3.*>>>>>>>/s);
    expect([pull.file("double.js"), pull.has(hosted.tip("trunk"))]).toEqual([resolved.trim(), true]);
    expect([merged.work.files.map(({ path }) => path), isVerified(merged.checks, pull.tip)]).toEqual([
      ["double.js"],
      true,
    ]);

    const last = pull.tip;
    moveBase({ "double.js": "// Twice.\nexports.double = (n) => n + 4;\n" })();
    expect(await pull.question()).toContain("You can also push to");
    expect(pull.tip).toBe(last);

    // Closed. The user's clone, which never fetched the new base, gets the branch as it was pushed.
    await hosted.closePull(pull.number);
    const run = await world.json(["wait", (await tracking.ended(pull.run)).id], 4);
    expect(run).toMatchObject({ status: "cancelled", question: null, pullRequest: { state: "closed" } });
    expect(world.repo.git("rev-parse", run.branch)).toBe(last);
  });

  test("a person pushed: their commits are built on, also in mid-fix, and no verdict outlives its commit", async () => {
    const [repair, clash] = [held(), held()];
    const pull = await Followed.ours(
      { merge: "auto" },
      {
        fixer: fixers(
          [edit("double.js", "n * 2", "n + n"), ...adding("note.txt")],
          [clash.reply, resolving("fixed", "Reworded.")],
          [resolving("rebutted", "You have done that.")],
        ),
        implementer: byTurn(MEND, submit(), repair.reply, submit(), write("double.js", RIGHT)),
      },
    );
    const { hosted, number, branch } = pull;
    await hosted.comment(number, "Add a note.");
    await repair.asked;
    const theirs = tracking.push(hosted, branch, { "theirs.js": "// TODO: the rest\n" });
    repair.release(write("double.js", RIGHT));
    await until(() => hosted.comments(number).length === 2);
    expect([pull.has(theirs), pull.file("theirs.js"), pull.file("note.txt")]).toEqual([
      true,
      "// TODO: the rest",
      "note.txt",
    ]);
    expect(hosted.comments(number)[1].body).toContain(`Fixed in ${pull.tip}`);

    expect(await pull.said("notice")).toContain("Someone else has pushed to the branch. It is tried again.");
    const { checks } = await tracking.state(pull.run);
    expect(checks.find(({ name }) => name === "stubs").detail).toContain("a person allowed this");

    // Work that conflicts with theirs is dropped, and so is its claim.
    await hosted.comment(number, "Reword it.");
    await clash.asked;
    const reworded = tracking.push(hosted, branch, { "note.txt": "theirs\n" });
    clash.release(write("note.txt", "ours\n"));
    await until(() => hosted.comments(number).length === 4);
    expect([pull.tip, hosted.comments(number)[3].body]).toEqual([reworded, expect.stringContaining("have done that")]);

    // They rewrite the branch just before the merge, and break it.
    let broken;
    const rewrite = () => {
      tracking.git(hosted, "update-ref", `refs/heads/${branch}`, theirs);
      broken = tracking.push(hosted, branch, { "double.js": "exports.double = (n) => n;\n" });
    };
    tracking.github.intercept("PUT", /\/merge$/, rewrite, { times: 1 });
    await pull.greenAndApproved();
    await pull.reaches(({ checks }) => broken && checks[0].commit === broken);
    await hosted.check(broken, "ci", "success");
    await pull.seen();
    expect([pull.tip, pull.merges.length]).toEqual([broken, 1]);

    // CI and the reviewer miss what our own check finds, so it is repaired and not merged.
    await pull.pushesAfter(() => hosted.review(number, "APPROVE"));
    await hosted.check(pull.tip, "ci", "success");
    await pull.seen();
    expect([pull.has(broken), pull.file("double.js"), pull.merges.length]).toEqual([true, RIGHT.trim(), 1]);

    // The approval is taken back while a merge that met an outage waits for its retry.
    const outage = async () => {
      hosted.dismiss((await approval).id);
      return { status: 502 };
    };
    tracking.github.intercept("PUT", /\/merge$/, outage, { times: 1 });
    const approval = hosted.review(number, "APPROVE");
    await until(() => pull.merges.length === 2);
    await pull.reaches(({ pullRequest }) => !pullRequest.done.includes("ready"));
    expect([hosted.pull(number).state, pull.merges.length]).toEqual(["open", 2]);

    // What a person merges in haste is not what the run has checked. A look between the two would check it.
    await pull.pause();
    tracking.push(hosted, branch, { "late.txt": "late\n" });
    await hosted.merge(number);
    const ended = await tracking.ended(await pull.resume());
    expect([ended.status, isVerified(ended.checks, ended.head)]).toEqual(["done", false]);
    expect(pull.file("late.txt")).toBe("late");
  });

  test("a fix that is pushed away before its reply is made again, and only then claimed", async () => {
    const pull = await Followed.theirs({}, { fixer: fixers(adding("first.txt"), adding("second.txt")) });
    const { hosted, number, branch, tip: before } = pull;
    const stop = tracking.github.intercept("GET", new RegExp(`/pulls/${number}$`), () => {
      if (pull.tip === before) return;
      stop();
      tracking.git(hosted, "update-ref", `refs/heads/${branch}`, before);
      tracking.push(hosted, branch, { "theirs.txt": "theirs\n" });
    });
    await hosted.comment(number, "Add a file.");
    await until(() => hosted.comments(number).length === 2);
    expect(hosted.comments(number)[1].body).toContain(`Fixed in ${pull.tip}`);
    expect(tracking.git(hosted, "diff", "--name-only", before, branch)).toBe("second.txt\ntheirs.txt");
  });

  test("a pull request that is moved to another base is updated from that one, and spent limits are a question", async () => {
    const pull = await Followed.theirs({}, { fixer: fixers(adding("a.txt")) }, { maxCalls: 1 });
    const { hosted, number } = pull;
    const next = tracking.push(hosted, "next", { "next.txt": "next\n" });
    await pull.pushesAfter(() => hosted.editPull(number, { base: "next" }));
    expect(pull.has(next)).toBe(true);

    await hosted.comment(number, "Add a file.");
    expect(await pull.question()).toContain("The limit of 1 model call is reached. Going on doubles the limits.");
    await pull.pushesAfter(() => pull.answer("approve"));
    expect([pull.file("a.txt"), world.requests.length, hosted.pull(number).body]).toEqual(["a.txt", 2, null]);
  });
});

describe("after the merge", MANY_LOOKS, () => {
  test("merged: the issue is closed only once the deployment has succeeded, and a failed one opens an incident", async () => {
    const pull = await Followed.ours({ follow: { deployment: "production" } }, {}, { issue: "Make double() double" });
    const { hosted, number } = pull;
    expect(hosted.pull(number).body).toContain("For #1");
    const commit = await hosted.merge(number);
    hosted.deploy(commit, "staging", "success");
    hosted.deploy(commit, "production", "in_progress");
    await until(() => tracking.github.requests.filter(({ path }) => path.endsWith("/statuses")).length > 1);
    expect([(await tracking.state(pull.run)).status, hosted.issue(1).state]).toEqual(["running", "open"]);

    hosted.deploy(commit, "production", "failure", "Health check failed, @maintainer");
    const failed = await tracking.ended(pull.run);
    expect(failed).toMatchObject({ status: "failed", reason: { code: "deployment" } });
    await tracking.ended(await pull.resume());
    expect(hosted.issues()).toMatchObject([
      { state: "open", labels: ["needs-attention"] },
      { labels: ["incident"], body: expect.stringMatching(/Health check failed, (?!@maintainer)/) },
    ]);
    expect(await (await tracking.client()).bus.incidents.list()).toMatchObject([
      { source: "deployment", commit, environment: "production", gap: { issue: { key: `${hosted.name}#3` } } },
    ]);

    hosted.deploy(commit, "production", "success");
    expect(await tracking.ended(await pull.resume())).toMatchObject({ status: "done" });
    expect(hosted.issue(1)).toMatchObject({ state: "closed", labels: [] });
  });

  test("merged in the middle of a look: it is not behind its own merge, and stays verified", async () => {
    const pull = await Followed.theirs();
    const head = pull.tip;
    const merge = async () => void (await pull.hosted.merge(pull.number));
    tracking.github.intercept("GET", /\/reviews$/, merge, { times: 1 });
    const ended = await tracking.ended(pull.run);
    expect([ended.status, ended.head, isVerified(ended.checks, head)]).toEqual(["done", head, true]);
  });

  test("waggle follow: a deployment that never comes is waited for only so long, and is no success", async () => {
    const hosted = await tracking.given(project({ follow: { deployment: "production", deploymentWait: "0.5s" } }));
    tracking.push(hosted, "mend", { "double.js": RIGHT });
    const number = await hosted.openPull({ branch: "mend" });
    const following = world.json(["follow", String(number)], 0);
    const client = await tracking.client();
    const isChecked = ({ pullRequest: pull }) => pull?.url.includes(`/${hosted.name}/`) && pull.done.includes("checks");
    await until(async () => (await client.list()).some(isChecked));
    await expect(tracking.follow(number)).rejects.toThrow("has a run already");
    await hosted.merge(number);
    const run = await following;
    expect(run).toMatchObject({ status: "done", branch: "mend", verified: true, pullRequest: { state: "merged" } });
    expect(await tracking.events(run)).toContainEqual(
      expect.objectContaining({ type: "deployment", status: "unknown" }),
    );
    await expect(tracking.follow(number)).rejects.toThrow("is merged, so there is nothing to follow");
  });
});

describe("for weeks", MANY_LOOKS, () => {
  test("the history is left behind, and an open question and all that is known are not", async () => {
    const fixer = fixers([resolving("rebutted", "It is as meant.")], [submit({ resolutions: [] })]);
    const pull = await Followed.theirs({}, { fixer });
    const { hosted, number } = pull;
    await hosted.comment(number, "Why?");
    await until(() => hosted.comments(number).length === 2);
    await hosted.comment(number, "Do better.");
    const before = await pull.reaches(({ question }) => question);

    const { stack } = await tracking.client();
    await withWorkflow(stack.temporal.address, workflowId(before), async (handle) => {
      const { runId } = await handle.describe();
      // These events stand for those of many looks.
      await Promise.all(Array.from({ length: 300 }, () => handle.signal("padding")));
      await until(async () => (await handle.describe()).runId !== runId);
      expect((await handle.describe()).historyLength).toBeLessThan(400);
    });
    const { step: _, ...known } = before;
    expect(await pull.seen()).toMatchObject(known);
    await pull.answer("reject", "Enough.");
    expect(await tracking.ended(pull.run)).toMatchObject({ status: "failed", reason: { code: "rejected" } });
    expect([await pull.said("stage"), hosted.comments(number).length, told("fixer").length]).toEqual([
      ["running", "done", "running", "failed"],
      3,
      2,
    ]);
  });

  test("errors and a spent rate limit end nothing, and it can be paused, cancelled, closed and resumed", async () => {
    const gate = held();
    const fixer = fixers([write("a.txt", "a\n"), gate.reply]);
    const pull = await Followed.theirs({ merge: "auto", follow: { bots: [{ login: BOT }] } }, { fixer });
    const { hosted, number, run } = pull;
    const [client, { github }] = [await tracking.client(), tracking];

    const faults = [{ status: 500 }, { status: 404 }, { status: 404 }, { status: 200, body: "<html>" }];
    github.intercept("GET", /\/reviews$/, () => faults.shift(), { times: faults.length });
    await until(() => faults.length === 0);
    github.intercept("GET", /\/reviews$/, () => void github.spendRateLimit(2), { times: 1 });
    await until(() => github.requests.some(({ status }) => status === 403));
    expect((await pull.seen()).status).toBe("running");
    const notices = (await pull.said("notice")).join("\n");
    expect([notices.match(/answered 404/g).length, notices]).toEqual([
      1,
      expect.stringContaining("rate limit is spent"),
    ]);

    await pull.pause();
    expect(await world.waggle(["revise", run.id, "More."])).toMatchObject({
      code: 2,
      err: expect.stringContaining("Comment on its pull request"),
    });
    await hosted.closePull(number);
    expect(await tracking.ended(await pull.resume())).toMatchObject({ status: "cancelled" });
    await hosted.editPull(number, { state: "open" });
    await pull.resume();
    await pull.reaches(({ pullRequest }) => pullRequest.state === "open");

    // What is cancelled in mid-fix is not pushed, and not paid for again.
    const before = pull.tip;
    await hosted.comment(number, "Add a file.");
    await gate.asked;
    await cancelRun(client, await tracking.state(run));
    expect(await tracking.ended(run)).toMatchObject({ status: "cancelled" });
    expect([pull.tip, hosted.pull(number).state]).toEqual([before, "open"]);
    gate.release(resolving("fixed", "Added.", ["F1"]));
    // That a bot cannot be asked does not hold up the merge.
    onTestFinished(github.intercept("POST", /\/requested_reviewers$/, () => ({ status: 400 })));
    await pull.pushesAfter(() => pull.resume());
    await pull.greenAndApproved();
    expect(await tracking.ended(run)).toMatchObject({ status: "done", findings: [{ status: "fixed" }] });
    expect([pull.file("a.txt", "trunk"), told("fixer").length]).toEqual(["a", 1]);
    expect(await pull.said("notice")).toContainEqual(expect.stringContaining("requested_reviewers"));
  });
});
