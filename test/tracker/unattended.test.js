import { expect } from "vitest";
import { readState } from "../../infra/stack/state.ts";
import { homeOf } from "../../infra/system/home.ts";
import { MEND, TASK } from "../support/projects.js";
import { bash, byTurn } from "../support/script.js";
import { resolving } from "../support/team.js";
import { project, Tracking, until } from "../support/tracking.js";
import { waitingTest } from "../support/world.js";

const NEVER = new Promise(() => {});

/** Each is a request that GitHub has carried out, and whose answer the worker never hears. */
const POINTS = {
  "the label is seen": ["GET", /\/issues\/1\/events$/],
  "the issue is taken": ["POST", /\/issues\/1\/comments$/],
  "the pull request is opened": ["POST", /\/pulls$/],
  "CI's log is read": ["GET", /\/logs$/],
  "the fix is pushed": ["PATCH", /\/pulls\/2$/],
  "the comment is answered": ["POST", /\/replies$/],
  "it is merged": ["PUT", /\/merge$/],
  "the issue is closed": ["PATCH", /\/issues\/1$/],
};

/** No command is given after a kill: the daemon's worker is replaced by itself. Returns the points that were met. */
function killAtEachPoint({ world, github }) {
  const met = [];
  for (const [point, [method, path]] of Object.entries(POINTS)) {
    const kill = async ({ pass }) => {
      await pass();
      process.kill(readState(homeOf(world.env)).workers[0].process.pid, "SIGKILL");
      met.push(point);
      return NEVER;
    };
    github.intercept(method, path, kill, { times: 1 });
  }
  return met;
}

async function goTheWholeWay(tracking) {
  const { world } = tracking;
  const hosted = await tracking.given(project({ pipeline: "fast", merge: "auto", follow: { deployment: "live" } }));
  const fixer = (request) =>
    resolving("fixed", bash(`touch ${request.agent === "fixer-pr-1" ? "for-ci" : "for-review"}.txt`))(request);
  world.script({ implementer: byTurn(MEND), fixer });
  const nextHead = (old) => until(() => hosted.pull(2)?.head !== old && hosted.pull(2)?.head);

  await world.text(["daemon", "start", "--interval", "0.5"]);
  await hosted.label(await hosted.openIssue({ title: TASK, body: "It adds two." }), "ready-to-build");
  const first = await nextHead(undefined);
  await hosted.check(first, "build", "failure", { log: "error: for-ci.txt is missing" });
  const second = await nextHead(first);
  await hosted.check(second, "build", "success");
  await hosted.review(2, "COMMENT", { comments: [{ path: "double.js", line: 1, body: "Add for-review.txt." }] });
  const third = await nextHead(second);
  await hosted.check(third, "build", "success");
  await hosted.review(2, "APPROVE");
  hosted.deploy(await until(() => hosted.pull(2).state === "merged" && hosted.pull(2).mergeCommit), "live", "success");
  await until(() => hosted.issue(1).state === "closed");

  const [{ id }, ...others] = await world.json(["list"]);
  const run = await world.json(["wait", id]);
  expect(others).toEqual([]);
  expect(run).toMatchObject({
    status: "done",
    verified: true,
    head: third,
    pullRequest: { number: 2, state: "merged" },
  });
  expect(run.findings.map(({ status }) => status)).toEqual(["fixed", "fixed"]);
  expect(hosted.pulls()).toHaveLength(1);
  expect(hosted.tip(run.branch)).toBeFalsy();
  expect(tracking.git(hosted, "diff", "--name-only", run.base, "trunk")).toBe("double.js\nfor-ci.txt\nfor-review.txt");
  expect(hosted.comments(1)).toEqual([expect.objectContaining({ body: expect.stringContaining("merged") })]);
  expect(hosted.comments(2)).toEqual([]);
  expect(
    tracking.github.requests.filter(({ method, path }) => method === "POST" && /comments|replies/.test(path)),
  ).toHaveLength(2);
  expect(world.requests.map(({ agent, turn }) => `${agent} ${turn}`)).toEqual(
    ["implementer", "fixer-pr-1", "fixer-pr-2"].flatMap((agent) => [`${agent} 0`, `${agent} 1`]),
  );
  expect(world.requests[2].text).toContain("for-ci.txt is missing");
  expect(tracking.github.faults).toEqual([]);
}

function onGitHub(name, body) {
  const withGitHub = async (world) => {
    const tracking = new Tracking(world);
    await tracking.open();
    await body(tracking).finally(() => tracking.close());
  };
  waitingTest(name, withGitHub, 480_000);
}

onGitHub("a labelled issue is built, mended for CI and for a reviewer, merged and closed", goTheWholeWay);

onGitHub(
  "the same with the worker killed at each point, with one pull request and nothing said twice",
  async (tracking) => {
    const met = killAtEachPoint(tracking);
    await goTheWholeWay(tracking);
    expect(met.sort()).toEqual(Object.keys(POINTS).sort());
  },
);
