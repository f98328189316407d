import { afterAll, beforeAll, expect, test } from "vitest";
import { Client } from "../../client/client.ts";
import { homeOf } from "../../infra/system/home.ts";
import { startGitHub } from "../support/github.js";
import { config, manifest, SOUND } from "../support/projects.js";
import { startRegistry } from "../support/registry.js";
import { submit } from "../support/script.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const ADVISORY = {
  ...{ id: 1, title: "Doubling runs any code", severity: "high", vulnerable_versions: "<2.0.0" },
  url: "https://advisories.example/GHSA-aaaa-bbbb-cccc",
};
const CONFIRMED = [
  "twice is vulnerable: Doubling runs any code (GHSA-aaaa-bbbb-cccc)",
  "twice is outdated: 1.0.0 is in use, and 2.0.0 is out",
  "No test for halve.js",
  "Dead code in first.js",
  "Dead code in second.js",
  "README.md may be out of date",
];
const DISMISSED = "Dead code in plugin.js";

function patroller({ news }) {
  const verdicts = [...news.matchAll(/^(\d+)\. \[.*?\] (.*)$/gm)].map(([, number, title]) => ({
    suspicion: Number(number),
    ...(title === DISMISSED
      ? { verdict: "dismissed", reason: "It is loaded by a pattern." }
      : { verdict: "confirmed", reason: "Ask @maintainer. Fixes #1" }),
  }));
  return submit({ summary: undefined, verdicts });
}

const titlesOf = (run, status) => run.findings.filter((each) => each.status === status).map(({ title }) => title);
const roles = () => world.requests.splice(0).map(({ role }) => role);

let registry, github, tracker, env;
beforeAll(async () => {
  registry = await startRegistry(world.folder(), { versions: ["1.0.0", "2.0.0"], advisories: [ADVISORY] });
  github = await startGitHub({ folder: world.folder(), env: world.env });
  tracker = await github.createRepo({ name: "double" });
  env = { ...github.env, GH_REPO: tracker.name };
  Object.assign(world.env, github.env, { npm_config_registry: registry.url });
});
afterAll(async () => {
  registry.close();
  await github.close();
  expect(github.faults).toEqual([]);
});

function neglected() {
  const repo = world.given({});
  repo.env = { ...world.env, GIT_COMMITTER_DATE: new Date(Date.now() - 100 * 86_400_000).toISOString() };
  repo.commit({ "README.md": "It adds two.\n" });
  repo.env = world.env;
  const settings = { setup: "npm install --no-audit", approvals: ["task"], tracker: { fileDeferred: true } };
  repo.commit({
    ...SOUND,
    "double.js": 'exports.double = require("twice");\nexports.halve = require("./halve.js");\n',
    ...Object.fromEntries(["halve", "first", "second", "plugin"].map((name) => [`${name}.js`, "exports.a = 1;\n"])),
    "package.json": manifest({}, { dependencies: { twice: "1.0.0" } }),
    "waggle.yaml": config({ run: "true" }, settings),
  });
  world.script({ patroller });
  return repo;
}

async function forgetVerdicts() {
  const client = await Client.connect(homeOf(world.env), () => {});
  try {
    await client.bus.memos.deleteOlder(new Date(Date.now() + 60_000), "patrol.*");
  } finally {
    await client.close();
  }
}

test("a dry run files nothing, a round files five, and nothing is filed twice", async () => {
  const repo = neglected();
  const dry = await world.json(["patrol", "--dry-run"]);
  expect([titlesOf(dry, "deferred"), titlesOf(dry, "rebutted")]).toEqual([CONFIRMED, [DISMISSED]]);
  expect(dry.gaps).toEqual([expect.stringMatching(/`knip` is not installed/), expect.stringMatching(/0 of the 3/)]);
  expect([roles(), github.requests, dry.branch]).toEqual([["patroller"], [], null]);

  // GitHub makes the first issue, and its answer is lost.
  github.intercept("POST", /\/issues$/, ({ pass }) => pass().then(() => ({ status: 502 })), { times: 1 });
  const first = await world.json(["patrol"], 0, { env });
  expect(tracker.issues().map(({ title }) => title)).toEqual(CONFIRMED.slice(0, 5));
  expect([titlesOf(first, "deferred"), titlesOf(first, "rebutted"), roles()]).toEqual([CONFIRMED, [], []]);
  const [{ labels, body }] = tracker.issues();
  expect(labels).toEqual(["patrol", "vulnerability"]);
  expect(body).toMatch(/twice <2.0.0.*Ask /s);
  expect(body).not.toMatch(/Ask @maintainer|Fixes #1/);

  await tracker.closeIssue(2);
  await forgetVerdicts();
  registry.advisories = undefined;
  const second = await world.text(["patrol"], 0, { env });
  expect(tracker.issues().map(({ title }) => title)).toEqual(CONFIRMED);
  expect(second).toMatch(/twice is outdated.*\n.*Filed before: \S+\/2$/m);
  expect(second).toMatch(/README.md may be.*\n.*Filed: \S+\/6$/m);
  expect(second).toMatch(/vulnerable dependencies is incomplete: `npm audit` gave no report/);
  expect([roles(), repo.git("branch", "--format=%(refname:short)"), repo.git("status", "-s")]).toEqual([
    ["patroller"],
    "trunk",
    "",
  ]);
});

test("a guessed check that fails is only a gap, and with nothing new neither model nor tracker is asked", async () => {
  world.given({ Makefile: "test:\n\tfalse\n", "left.py": "a = 1\n" });
  world.script({ patroller });
  expect(await world.refused(["run", "Look around", "--pipeline", "patrol"])).toMatch(/waggle patrol/);
  expect(await world.refused(["patrol"], { env: { ...env, GH_TOKEN: undefined } })).toMatch(/GH_TOKEN/);
  await world.text(["patrol"], 0, { env });
  expect(roles()).toEqual(["patroller"]);
  const requests = github.requests.length;
  const again = await world.text(["patrol"], 0, { env });
  expect(again).toMatch(/^Done, with 3 gaps.*nothing new.*no manifest.*test was not seen to pass/s);
  expect([roles(), github.requests.length]).toEqual([[], requests]);
});
