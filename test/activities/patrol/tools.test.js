import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { ERRORS_FOLLOW, outcomeOf } from "../../../activities/patrol/run-tools.ts";
import { ECOSYSTEMS, ecosystemsOf } from "../../../activities/patrol/tools.ts";

// What the real tools printed, for small projects and made-up advisories, with hosts, paths and hints replaced.
const sample = (name) => readFileSync(new URL(`samples/${name}.txt`, import.meta.url), "utf8");
const TOOLS = ECOSYSTEMS.flatMap(({ tools }) => tools);

function outcome(name, out, { err = "", ...more } = {}) {
  const printed = { head: Buffer.from(out + ERRORS_FOLLOW + err), tail: Buffer.alloc(0), skippedBytes: 0 };
  const tool = TOOLS.find((each) => each.name === name);
  return outcomeOf(tool, { exitCode: 0, timedOut: false, ...printed, ...more });
}

const TWICE = "twice GHSA-aaaa-bbbb-cccc";

test.each([
  ["npm audit", "npm-audit", [TWICE], /high.*Doubling runs any code.*twice <2.0.0/],
  ["pnpm audit", "pnpm-audit", [TWICE], /high.*Doubling runs any code.*twice <2.0.0/],
  ["yarn npm audit", "yarn-audit", [TWICE], /high.*Doubling runs any code.*twice <2.0.0/],
  ["pip-audit", "pip-audit", ["six PYSEC-0000-1"], /Six runs any code.*1.15.0 is in use.*mended in 1.16.0/],
  ["govulncheck", "govulncheck", ["github.com/google/uuid GO-0000-0001"], /Ids repeat.*v1.6.0.*reaches New/],
  ["cargo-audit", "cargo-audit", ["itoa RUSTSEC-2020-9999"], /Digits overflow.*0.4.7.*>=1.0.0/],
  ["npm outdated", "npm-outdated", ["twice 1"], /medium.*1.0.0 is in use, and 2.0.0/],
  ["pnpm outdated", "pnpm-outdated", ["twice 1"], /medium.*1.0.0 is in use, and 2.0.0/],
  ["yarn outdated", "yarn-outdated", ["twice 1"], /medium.*1.0.0 is in use, and 2.0.0/],
  ["pip list", "pip-outdated", ["six 1"], /low.*1.15.0 is in use, and 1.17.0/],
  ["uv pip list", "uv-outdated", ["six 1"], /low.*1.15.0 is in use, and 1.17.0/],
  ["go list", "go-outdated", ["github.com/google/uuid 1"], /low.*v1.5.0 is in use, and v1.6.0/],
  ["knip", "knip", ["orphan.js", "used.js"], /line 2: unused export b/],
  ["vulture", "vulture", ["app.py"], /line 1: unused import 'os'\nline 3: unused function 'unused'/],
  ["deadcode", "deadcode", ["main.go"], /line 7: unreachable unused/],
  ["cargo check", "cargo-check", ["src/main.rs"], /line 3: function `unused` is never used/],
])("%s is read", (name, file, subjects, words) => {
  const found = outcome(name, sample(file), { exitCode: 1 });
  expect(found.map(({ subject }) => subject)).toEqual(subjects);
  const { severity, title, evidence } = found.at(-1);
  expect(`${severity} ${title} ${evidence}`).toMatch(words);
});

test("cargo update is read from its standard error, with the release beyond the compatible one", () => {
  expect(outcome("cargo update", "", { err: sample("cargo-update") })).toMatchObject([
    { subject: "itoa 0.4", severity: "medium", evidence: "In use: 0.4.7. Latest: 1.0.19." },
  ]);
});

test("Yarn 1's audit, which wraps the advisories that pnpm prints, is read", () => {
  const [advisory] = Object.values(JSON.parse(sample("pnpm-audit")).advisories);
  const lines = [
    { type: "auditAdvisory", data: { advisory: { ...advisory, severity: "moderate" } } },
    { type: "auditSummary", data: { dependencies: 1 } },
  ];
  expect(outcome("yarn audit", lines.map((line) => JSON.stringify(line)).join("\n"), { exitCode: 4 })).toMatchObject([
    { subject: TWICE, severity: "medium" },
  ]);
});

test("a newer release is the same suspicion in a new state", () => {
  const [before, after] = ["2.0.0", "3.1.0"].map(
    (latest) => outcome("npm outdated", sample("npm-outdated").replace("2.0.0", latest))[0],
  );
  expect([after.subject, after.state === before.state]).toEqual([before.subject, false]);
});

test("a tool that could not look is never taken to have found nothing", () => {
  expect(outcome("npm outdated", "{}")).toEqual([]);
  expect(outcome("npm audit", sample("npm-audit-unreachable"), { exitCode: 1 })).toMatch(/no report.*ECONNREFUSED/);
  expect(outcome("npm outdated", sample("npm-outdated-unreachable"), { exitCode: 1 })).toMatch(/ECONNREFUSED/);
  expect(outcome("pip list", "[]", { err: sample("pip-unreachable") })).toMatch(/no report.*Retrying/);
  expect(outcome("npm audit", "{}", { exitCode: null, timedOut: true })).toBe("did not end within 5m");
  expect(outcome("npm audit", "{}", { skippedBytes: 1 })).toBe("printed more than 16 MiB");
  expect(outcome("knip", "", { exitCode: 127 })).toBeNull();
  for (const { name } of TOOLS) {
    const err = "cannot reach https://me:hunter2@registry.example/";
    expect(outcome(name, "", { exitCode: 1, err }), name).toMatch(/^gave no report .*\/\/\*\*\*@registry/);
  }
});

test.each([
  [["package.json", "pnpm-lock.yaml"], ["pnpm audit"]],
  [["package.json", "yarn.lock", ".yarnrc.yml"], ["yarn npm audit"]],
  [["package.json", "yarn.lock"], ["yarn audit"]],
  [
    ["package.json", "pyproject.toml", "uv.lock", "go.mod"],
    ["npm audit", "pip-audit", "govulncheck"],
  ],
  [["README.md"], []],
])("%j is audited by %j", (files, audits) => {
  expect(ecosystemsOf((file) => files.includes(file)).map(({ tools }) => tools[0].name)).toEqual(audits);
});
