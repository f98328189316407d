import { execFileSync } from "node:child_process";
import { describe, expect, test } from "vitest";
import { imageFor, pushedImages } from "../../activities/release/images.ts";
import { findingsIn } from "../../activities/release/plans.ts";
import { judgeProof } from "../../activities/release/proof.ts";
import { incidentView } from "../../schemas/incident.ts";
import { ReleaseConfig } from "../../schemas/release-config.ts";
import { inOrder, withDependencies } from "../../schemas/release-rules.ts";
import { probeCommand } from "../../schemas/reproducing.ts";
import { PROVENANCE } from "../../schemas/statement.ts";

const unit = (name, more) => ({ name, apply: "a", rollback: "r", ...more });
const PROBE = { name: "up", type: "api", request: { url: "/" } };

test("units go after what they depend on, and otherwise as listed", () => {
  const units = [unit("web", { dependsOn: ["api"] }), unit("docs"), unit("api", { dependsOn: ["db"] }), unit("db")];
  expect(inOrder(units).map(({ name }) => name)).toEqual(["docs", "db", "api", "web"]);
  expect(withDependencies(units, "web")).toEqual(["db", "api", "web"]);
});

test.each([
  [{ units: [unit("a"), unit("a")] }, /two units/],
  [{ units: [unit("a", { dependsOn: ["b"] })] }, /no unit "b"/],
  [{ units: [unit("a", { dependsOn: ["b"] }), unit("b", { dependsOn: ["a"] })] }, /cycle/],
  [{ units: [unit("a", { traffic: "t" })] }, /only the strategies/],
  [{ units: [unit("a", { strategy: "canary", traffic: "t" })] }, /needs the release's "slos"/],
  [{ units: [unit("a", { strategy: "blue-green", traffic: "t" })] }, /needs "smoke"/],
  [{ units: [unit("a", { strategy: "blue-green", traffic: "t", smoke: [PROBE] })], url: "http://a" }, /"preview"/],
  [{ units: [unit("a")], slos: [PROBE] }, /needs the release's "url"/],
  [{ units: [unit("a")], slos: [{ name: "up", type: "api" }] }, /needs "request"/],
  [{ units: [unit("a")], monitor: "1m" }, /needs "slos"/],
  [{ units: [unit("a")], steps: [5, 50] }, /end with 100/],
  [{ units: [unit("../a")] }, /expected a name/],
])("a release that could not do what it says is refused: %j", (config, message) => {
  expect(ReleaseConfig.safeParse(config).error.issues[0].message).toMatch(message);
});

test("a verifier's findings come gravest first, and what cannot be read is no pass", () => {
  const said = [...Array(60).fill({ severity: "info", title: "minor" }), { severity: "HIGH", title: "open\nport" }];
  expect(findingsIn(JSON.stringify({ findings: said }))[0]).toEqual({ severity: "high", title: "open port" });
  expect(findingsIn("[]")).toEqual([]);
  for (const output of ["", "ok", "{}", '[{"severity": "fatal", "title": "x"}]'])
    expect(findingsIn(output)).toBeUndefined();
});

test("a unit gets the latest image that was built from this commit and pushed", () => {
  const build = (gitCommit, finishedOn, sha256, annotations) => ({
    predicateType: PROVENANCE,
    subject: [{ name: "registry.example/shop", digest: { sha256 }, annotations }],
    predicate: {
      buildDefinition: { resolvedDependencies: [{ digest: { gitCommit } }] },
      runDetails: { metadata: { finishedOn } },
    },
  });
  const pushed = { image: "shop", pushed: true };
  const builds = [
    ...[build("c1", "2026-01-02", "new", pushed), build("c1", "2026-01-01", "old", pushed)],
    ...[build("c2", "2026-01-03", "other", pushed), build("c1", "2026-01-04", "local", { image: "shop" })],
  ];
  const images = pushedImages(builds, "c1");
  expect(imageFor({ name: "web" }, images)).toBe("registry.example/shop@sha256:new");
  expect(() => imageFor({ name: "web", image: "cart" }, images)).toThrow(/pushed image "cart"/);
  expect(imageFor({ name: "web" }, images.set("cart", "another"))).toBeNull();
});

test("a probe's command keeps its texts as texts, and its secrets as variables", () => {
  const request = { url: "/a?v=${WAGGLE_COMMIT}", headers: { key: "it's ${KEY}" }, json: { a: "$(id)" } };
  const command = probeCommand({ type: "api", request }, { WAGGLE_URL: "http://shop/x/", WAGGLE_COMMIT: "c1" });
  const words = execFileSync("bash", ["-c", `curl() { printf '%s\\n' "$@"; }; KEY='a b'; ${command}`]).toString();
  expect(words.trim().split("\n").slice(-4)).toEqual([
    "key: it's a b",
    "--data-raw",
    '{"a":"$(id)"}',
    "http://shop/a?v=c1",
  ]);
});

test("a gap is overdue only while it is open and past its deadline", () => {
  const isOverdue = (proof, now) =>
    incidentView({ files: {}, gap: { deadline: "2026-01-02", proof } }, Date.parse(now)).overdue;
  expect([isOverdue(null, "2026-01-01"), isOverdue(null, "2026-01-03"), isOverdue({}, "2026-01-03")]).toEqual([
    false,
    true,
    false,
  ]);
});

describe("a proof", () => {
  const ran = (status, count, ...failed) => [
    {
      name: "test",
      required: true,
      status,
      detail: "",
      output: "",
      tests: count === null ? null : { ran: count, failed },
    },
  ];
  const sound = { fixed: ran("passed", 2), bad: ran("passed", 1), tried: ran("failed", 2, "new") };

  test("is a test that fails on the bad commit, and passes on the fix", () => {
    expect(judgeProof(sound)).toEqual({ check: "test", failed: ["new"] });
  });

  test.each([
    [{ tried: ran("passed", 2) }, /pass on the bad commit too/],
    [{ tried: ran("timeout", 2, "new") }, /did not run to its end/],
    [{ tried: ran("failed", null) }, /not with the output of a test runner/],
    [{ tried: ran("failed", 1) }, /no test in it ran and failed/],
    [{ bad: ran("failed", 2, "new") }, /without the fix's tests too/],
    [{ fixed: ran("failed", 2, "new") }, /does not pass on the fix/],
    [{ fixed: ran("passed", 1) }, /may be skipped/],
    [{ fixed: [], tried: [] }, /no check to run/],
  ])("is not %j", (change, why) => {
    expect(judgeProof({ ...sound, ...change })).toMatch(why);
  });
});
