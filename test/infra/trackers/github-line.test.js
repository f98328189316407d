import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import * as z from "zod";
import { Api } from "../../../infra/trackers/github/api.ts";
import { Trackers } from "../../../infra/trackers/trackers.ts";
import { description } from "../../support/github/description.js";
import { startTrackerServer } from "../../support/tracker-server.js";
import { failure } from "./contract.js";
import { useGitHub } from "./use-github.js";

const at = useGitHub({ prefix: "/api/v3" });

const trackersWith = (env, config = {}, limits) => new Trackers({ env: { ...at.github.env, ...env }, config }, limits);
const trackerWith = (...given) => trackersWith(...given).tracker({ tracker: "github" });
const newIssue = async () => `${at.repo.name}#${await at.repo.openIssue({ labels: ["ready"] })}`;
const once = (method, pattern, answer) => at.intercept(method, pattern, () => answer, { times: 1 });

describe("an Enterprise host: a token goes only to its own host", () => {
  async function startOtherHost() {
    const other = await startTrackerServer(() => ({ body: [] }));
    onTestFinished(() => other.close());
    return other;
  }

  test("REST is under /api/v3 and GraphQL under /api, and an address without them is explained", async () => {
    const key = await newIssue();
    expect(await at.tracker.mandate(key, "ready")).toMatchObject({ text: { key, site: at.github.url } });
    expect(at.sent("POST", /graphql/)).toMatchObject([{ status: 200 }]);
    once("GET", /issues/, { body: "<html>Log in</html>", headers: { "content-type": "text/html" } });
    expect((await failure(() => at.tracker.issue(key))).message).toMatch(/ends in \/api\/v3/);
  });

  test("a redirect is followed within the host, and neither a redirect nor a next page beyond it", async () => {
    const [other, key] = [await startOtherHost(), await newIssue()];
    once("GET", /old-name/, { status: 301, headers: { location: `${at.github.url}/repos/${at.repo.name}/issues` } });
    const list = (repository) => at.tracker.labelled({ repository }, "ready");
    expect(await list("acme/old-name")).toMatchObject([{ key }]);
    for (const answer of [
      { status: 301, headers: { location: other.url } },
      { body: [], headers: { link: `<${other.url}/issues?page=2>; rel="next"` } },
    ]) {
      once("GET", /issues$/, answer);
      expect(await failure(() => list(at.repo.name))).toMatchObject({
        kind: "refused",
        message: expect.stringMatching(/token/),
      });
    }
    expect(other.requests()).toBe(0);
  });

  test("a run that is for another site gets no adapter", async () => {
    const { url } = await startOtherHost();
    expect(await failure(() => trackersWith({}).forge(url))).toMatchObject({
      kind: "denied",
      message: expect.stringContaining(url),
    });
  });
});

describe("the token", () => {
  test("expires in mid-run: it is read at the time of use", async () => {
    const [key, file] = [await newIssue(), join(at.folder, "token")];
    writeFileSync(file, `${at.github.tokenOf("me")}\n`);
    const tracker = await trackerWith(
      { PATH: process.env.PATH, FILE: file },
      { github: { tokenCommand: 'cat "$FILE"' } },
    );
    const id = await tracker.comment(key, "status", "Started.");
    const renewed = at.github.rotateToken();
    expect((await failure(() => tracker.comment(key, "status", "Finished."))).kind).toBe("denied");
    writeFileSync(file, renewed);
    expect(await tracker.comment(key, "status", "Finished.")).toBe(id);
  });

  test("may be in GITHUB_TOKEN, and without one nothing is sent", async () => {
    const key = await newIssue();
    const [without, failing] = [
      await trackerWith({ GH_TOKEN: "" }),
      await trackerWith({}, { github: { tokenCommand: "exit 1" } }),
    ];
    expect((await failure(() => without.issue(key))).message).toMatch(/Set GH_TOKEN/);
    expect((await failure(() => failing.issue(key))).message).toMatch(/tokenCommand in config.yaml failed/);
    expect(at.github.requests).toEqual([]);
    expect(await (await trackerWith({ GH_TOKEN: "", GITHUB_TOKEN: at.github.tokenOf("me") })).issue(key)).toMatchObject(
      { key },
    );
  });
});

describe("rate limits", () => {
  /** The fleet's marks, with the wait that each was given. */
  function newLimits() {
    const ends = new Map();
    const waitsMs = [];
    const set = async (name, forMs) => {
      ends.set(name, Date.now() + forMs);
      waitsMs.push(forMs);
    };
    return { until: async (name) => ends.get(name) ?? 0, set, waitsMs, expire: () => ends.clear() };
  }

  test("403 with the rate limit spent: every run waits for the reset, and none fails", async () => {
    const [key, limits] = [await newIssue(), newLimits()];
    const [tracker, forge] = [await trackerWith({}, {}, limits), await trackersWith({}, {}, limits).forge()];
    at.github.spendRateLimit(1800);
    // `alerts` takes any other 403 for "none".
    for (const call of [() => forge.alerts(at.repo.name), () => tracker.issue(key)])
      expect(await failure(call)).toMatchObject({ kind: "limit", isPassing: true, retryAt: expect.any(Number) });
    expect(at.github.requests).toMatchObject([{ status: 403 }]);
    expect(Math.round(limits.waitsMs[0] / 600_000)).toBe(3);
    at.github.spendRateLimit(0);
    limits.expire();
    expect(await tracker.issue(key)).toMatchObject({ key });
  });

  const unspent = { "x-ratelimit-remaining": 4000, "x-ratelimit-reset": 4_000_000_000 };
  test.each([
    [403, { "retry-after": 90, ...unspent }, "You have exceeded a secondary rate limit.", 90_000],
    [429, { "retry-after": 120 }, "Too many requests.", 120_000],
    [403, unspent, "You have exceeded a secondary rate limit.", 60_000],
    [422, {}, "It was submitted too quickly.", 60_000],
  ])("a secondary limit as %i with %j stops all requests for its time", async (status, headers, message, waitMs) => {
    const [key, limits] = [await newIssue(), newLimits()];
    const comment = async () => (await trackerWith({}, {}, limits)).comment(key, "status", "Started.");
    once("POST", /comments$/, { status, headers, body: { message } });
    expect([(await failure(comment)).kind, (await failure(comment)).kind]).toEqual(["limit", "limit"]);
    expect([limits.waitsMs, at.github.requests.at(-1).status]).toEqual([[waitMs], status]);
    limits.expire();
    await comment();
    expect(at.repo.comments(1)).toHaveLength(1);
  });

  test("GraphQL's limit comes with 200, and a 403 for want of rights is no limit", async () => {
    const key = await newIssue();
    once("POST", /graphql/, { body: { errors: [{ type: "RATE_LIMITED", message: "API rate limit exceeded" }] } });
    expect((await failure(() => at.tracker.mandate(key, "ready"))).kind).toBe("limit");
    once("GET", /issues/, { status: 403, headers: unspent, body: { message: "Resource not accessible" } });
    expect((await failure(() => at.tracker.issue(key))).kind).toBe("denied");
  });

  test("saying the same again writes nothing, and so spends none of the limit on new content", async () => {
    const key = await newIssue();
    for (let times = 0; times < 3; times++) {
      await at.tracker.comment(key, "status", "Started.");
      await at.tracker.move(key, "inProgress");
    }
    expect(at.github.requests.filter(({ method }) => method !== "GET")).toHaveLength(2);
  });
});

describe("polling", () => {
  const LABEL = "ready-to-build";
  /** 2,000 issues in 50 repositories, of which some need more than a page, and one fills its page exactly. */
  const SIZES = [250, 150, 100, 120, ...Array(46).fill(30)];
  const POLLS_AN_HOUR = 60;
  const HOURLY_LIMIT = 5000;
  /** The secondary limit on reads. */
  const MINUTELY_LIMIT = 900;

  /** With a new adapter, as each step of a worker has. */
  async function poll() {
    const { github } = at;
    const [requests, spent] = [github.requests.length, github.spent];
    const issues = await (await trackerWith({})).labelled({ organisation: "big" }, LABEL);
    const keys = new Set(issues.map(({ key }) => key));
    return { issues: keys.size, requests: github.requests.length - requests, counted: github.spent - spent };
  }

  test("an hour of polls over 2,000 labelled issues in 50 repositories fits GitHub's rate limits", async () => {
    const repos = [];
    for (const size of SIZES) {
      repos.push(await at.newRepo({ owner: "big" }));
      await repos.at(-1).openIssues(size, { labels: [LABEL] });
    }
    const first = await poll();
    expect(first).toEqual({ issues: 2000, requests: 55, counted: 55 });
    // The one that counts is the full last page, whose ETag would not tell of a page after it.
    expect(await poll()).toEqual({ issues: 2000, requests: 55, counted: 1 });
    await repos[0].openIssue({ labels: [LABEL] });
    await repos[2].openIssue({ labels: [LABEL] });
    await repos[9].unlabel(1, LABEL);
    expect(await poll()).toEqual({ issues: 2001, requests: 56, counted: 5 });

    // Even if no page were ever the same twice.
    expect(first.requests * POLLS_AN_HOUR).toBeLessThan(HOURLY_LIMIT);
    expect(first.requests).toBeLessThan(MINUTELY_LIMIT);
    expect(at.github.requests.filter(({ method }) => method !== "GET")).toEqual([]);
  });
});

describe("the fake holds requests to GitHub's description", () => {
  test.each([
    ["GET /tickets", {}, /no such operation/],
    ["PUT /issues/1", {}, /no such operation/],
    ["GET /pulls/first", {}, /path\/pull_number must be integer/],
    ["GET /issues", { state: "opened" }, /query\/state must be equal to one of/],
    ["GET /issues", { label: "ready" }, /query must NOT have additional properties label/],
    ["POST /issues", { body: "No title." }, /body must have required property 'title'/],
    ["POST /issues", { title: "A flag", lables: [] }, /body must NOT have additional properties lables/],
    ["PUT /pulls/1/merge", { merge_method: "crush" }, /body\/merge_method must be equal to one of/],
  ])("%s with %j is a fault", async (route, parameters, fault) => {
    const api = new Api(at.lineOf("me"));
    await Promise.allSettled([api.write(route.replace(" ", ` /repos/${at.repo.name}`), parameters)]);
    expect(at.github.faults.splice(0)).toEqual([expect.stringMatching(fault)]);
  });

  test("so are a field that GraphQL lacks, a request with no version, and an answer that is cut short", async () => {
    await failure(() => new Api(at.lineOf("me")).graph(z.unknown(), "query { viewer { nickname } }"));
    await (await fetch(`${at.github.url}/user`)).text();
    expect(at.github.faults.splice(0).join()).toMatch(/Cannot query field "nickname".*pins no version/);
    const request = { method: "PUT", path: "/repos/o/r/pulls/1/merge" };
    expect(description().faultsOfAnswer(request, { status: 200, body: { merged: true } })).toHaveLength(1);
  });
});
