import { generateKeyPairSync } from "node:crypto";
import fc from "fast-check";
import { expect, test } from "vitest";
import { seal } from "../../../infra/evidence/envelope.ts";
import { definitionOf, digestsOf } from "../../../infra/evidence/testify.ts";
import { judgeEvidence } from "../../../infra/evidence/verdict.ts";
import { commitSubject, STATEMENT_TYPE } from "../../../schemas/statement.ts";
import { RUN_PREDICATE } from "../../../schemas/testimony.ts";

const [OURS, THEIRS] = [0, 1].map(() => generateKeyPairSync("ed25519"));
const [commit, tree, base, other] = ["c", "7", "b", "0"].map((digit) => digit.repeat(40));
const minute = (count) => new Date(Date.UTC(2030, 0, 1, 0, count)).toISOString();

const TEST = { name: "test", run: "npm test" };
const PASSED = {
  name: "test",
  status: "passed",
  required: true,
  builtIn: false,
  cache: "miss",
  definition: definitionOf(TEST),
};
const PROBE = { ...PASSED, name: "smoke", at: minute(0), staleAt: minute(30) };
const CRITICAL = (demands) => ({ policy: { tiers: { critical: { paths: ["db"], ...demands } } } });
const READ = { reviews: [{ role: "db-reviewer", agent: "db-reviewer", commit }] };
const approval = (step, on = commit) => ({ approvals: [{ step, commit: on, by: "person", at: minute(0) }] });
const later = (more) => ({ at: minute(5), run: { id: "check", attempt: 1, pipeline: "check", waggle: "1" }, ...more });
const review = (more) => later({ run: { id: "r", attempt: 1, pipeline: "review", waggle: "1" }, checks: [], ...more });
const BLOCKER = { id: "F1", title: "Wrong", severity: "high", status: "open", kind: "code" };

function signed({ subject = commitSubject(commit, tree), key = OURS, secrets = "passed", ...more } = {}) {
  const predicate = {
    ...{ run: { id: "run-1", attempt: 1, pipeline: "fast", waggle: "1" }, at: minute(0), outcome: { status: "done" } },
    ...{ task: null, change: { base, dir: "", paths: ["db/1.sql"] }, policy: { tier: "medium", rules: {} } },
    ...{ checks: [PASSED], guard: null, reviews: [], findings: [], approvals: [], models: [], links: [] },
    cost: { calls: 0, inputTokens: 0, outputTokens: 0, usd: null },
    ...more,
  };
  predicate.policy = { secrets: digestsOf(predicate.policy.scan), ...predicate.policy };
  if (predicate.run.pipeline !== "review")
    predicate.checks = [
      ...predicate.checks,
      { ...PASSED, name: "secrets", builtIn: true, required: false, status: secrets },
    ];
  return seal({ _type: STATEMENT_TYPE, subject: [subject], predicateType: RUN_PREDICATE, predicate }, key.privateKey)
    .line;
}

function causeOf(lines, { now = 10, base, ...rules } = {}) {
  const demands = { keys: [OURS.publicKey], rules, now: Date.parse(minute(now)), base };
  const { verified, cause } = judgeEvidence({ commit, tree, lines }, demands);
  expect(verified).toBe(cause === null);
  return cause;
}

test.each([
  ["sound evidence", [{}], { checks: [TEST], base }, null],
  ["a stranger's line beside ours", [{}, { key: THEIRS }], {}, null],
  ["no line", [], {}, "missing"],
  ["a build's statement alone", [{ run: { id: "b", attempt: 1, pipeline: "build", waggle: "1" } }], {}, "missing"],
  ["a review alone", [review()], {}, "short"],
  ["a later review of a checked commit", [{}, review()], { checks: [TEST], base }, null],
  ["a review that the tier demands", [{}, review(READ)], CRITICAL({ reviewers: ["db-reviewer"], approvals: [] }), null],
  [
    "such a review of a part of the change",
    [{}, review({ ...READ, change: { base: other, dir: "", paths: [] } })],
    CRITICAL({ reviewers: ["db-reviewer"], approvals: [] }),
    "short",
  ],
  ["a review that blocks", [{}, review({ findings: [BLOCKER] })], {}, "failed"],
  ["a stranger's key", [{ key: THEIRS }], {}, "unknown-key"],
  ["another commit with the same tree", [{ subject: commitSubject(other, tree) }], {}, "other-commit"],
  ["another tree", [{ subject: commitSubject(commit, other) }], {}, "other-commit"],
  ["a run that failed", [{ outcome: { status: "failed", reason: "review" } }], {}, "failed"],
  ["a failure after a pass", [later({ outcome: { status: "cancelled" } }), {}], {}, "failed"],
  ["a pass after a failure", [later(), { outcome: { status: "failed", reason: "checks" } }], {}, null],
  [
    "a check that hides a finding",
    [{ findings: [{ id: "F1", title: "", severity: "high", status: "open", kind: "code" }] }, later()],
    {},
    "failed",
  ],
  ["a check that hides a rejection", [{ outcome: { status: "failed", reason: "rejected" } }, later()], {}, "failed"],
  [
    "a doubt that the verifier is strict about",
    [{ guard: { verdict: "conditional", lines: [{ name: "breaking", status: "conditional", detail: "" }] } }],
    { policy: { strict: ["breaking"] } },
    "failed",
  ],
  ["an outcome that only a later version knows", [{}, later({ outcome: { status: "withdrawn" } })], {}, "short"],
  ["no check at all", [{ checks: [] }], {}, "short"],
  ["a tolerated check", [{ checks: [PROBE, { ...PASSED, status: "tolerated" }] }], {}, "short"],
  ["a check that did not run", [{}], { checks: [TEST, { name: "lint", run: "x" }] }, "short"],
  ["an optional one that did not", [{}], { checks: [{ name: "lint", run: "x", required: false }] }, null],
  ["another command under the name", [{}], { checks: [{ ...TEST, run: "npm run test:all" }] }, "short"],
  ["another timeout", [{}], { checks: [{ ...TEST, timeout: "1h" }] }, null],
  ["a tier's check", [{}], CRITICAL({ checks: ["smoke"] }), "short"],
  [
    "a tier that the change is not in",
    [{ change: { base, dir: "", paths: ["a.js"] } }],
    CRITICAL({ checks: ["smoke"] }),
    null,
  ],
  [
    "the evidence's own policy",
    [{ policy: { tier: "critical", rules: CRITICAL({ checks: ["smoke"] }).policy } }],
    {},
    "short",
  ],
  [
    "a review of an earlier commit",
    [{ reviews: [{ ...READ.reviews[0], commit: other }] }],
    CRITICAL({ reviewers: ["db-reviewer"] }),
    "short",
  ],
  ["an approval of an earlier commit", [approval("pr", other)], CRITICAL({ approvals: ["pr"] }), "short"],
  [
    "a plan's approval, and a release's to come",
    [approval("plan", base)],
    CRITICAL({ approvals: ["plan", "release"] }),
    null,
  ],
  [
    "a review and an approval, checked again",
    [{ ...READ, ...approval("pr") }, later()],
    CRITICAL({ reviewers: ["db-reviewer"], approvals: ["pr"] }),
    null,
  ],
  ["only a part of the change", [{}], { base: other }, "short"],
  [
    "a review of only a part",
    [READ, later({ change: { base: other, dir: "", paths: ["db/1.sql"] } })],
    { base: other, ...CRITICAL({ reviewers: ["db-reviewer"] }) },
    "short",
  ],
  [
    "a finding on only a part",
    [
      { findings: [{ id: "F1", title: "", severity: "high", status: "open", kind: "code" }] },
      later({ change: { base: other, dir: "", paths: [] } }),
    ],
    { base: other },
    "failed",
  ],
  ["no scan for secrets", [{ secrets: "skipped" }], {}, "short"],
  ["no scan, where none is wanted", [{ secrets: "skipped" }], { secrets: { mode: "off" } }, null],
  [
    "a scan that allowed more",
    [{ policy: { tier: "low", rules: {}, scan: { allow: { paths: ["db"] } } } }],
    {},
    "short",
  ],
  ["a scan that lacked a rule", [{}], { secrets: { rules: [{ name: "a", pattern: "a" }] } }, "short"],
  ["less coverage", [{ policy: { tier: "low", rules: { coverage: { minimum: 79 } } } }], {}, "short"],
  ["more coverage", [{ policy: { tier: "low", rules: { coverage: { minimum: 81 } } } }], {}, null],
  ["no audit", [{ policy: { tier: "low", rules: { audit: false } } }], {}, "short"],
  ["a docs rule that it breaks", [{}], { policy: { docs: [{ when: ["db"], update: ["a.md"] }] } }, "short"],
  ["a docs rule that it keeps", [{}], { policy: { docs: [{ when: ["ui"], update: ["a.md"] }] } }, null],
  ["a probe of 30 minutes ago", [{ checks: [PROBE] }], { now: 30 }, null],
  ["a probe of 31 minutes ago", [{ checks: [PROBE] }], { now: 31 }, "stale"],
  ["an age that the policy allows", [{}], { now: 60, policy: { evidenceAge: "1h" } }, null],
  ["an age that it does not", [{}], { now: 61, policy: { evidenceAge: "1h" } }, "stale"],
])("%s", (_, statements, demands, cause) => {
  expect(causeOf(statements.map(signed), demands)).toBe(cause);
});

test("evidence that the guard has failed says which line did, and why", () => {
  const guard = { verdict: "no-go", lines: [{ name: "security", status: "no-go", detail: "twice is vulnerable" }] };
  const lines = [signed(later({ outcome: { status: "failed", reason: "policy" }, guard }))];
  const demands = { keys: [OURS.publicKey], rules: {}, now: Date.parse(minute(10)) };
  expect(judgeEvidence({ commit, tree, lines }, demands)).toMatchObject({
    cause: "failed",
    message: expect.stringContaining("has failed the guard. Security: twice is vulnerable."),
  });
});

test("no change to a byte of the statement or its signature goes unseen, also beside a sound line", () => {
  const line = signed();
  const envelope = JSON.parse(line);
  const flipped = (base64, at, mask) => {
    const bytes = Buffer.from(base64, "base64");
    bytes[at % bytes.length] ^= mask;
    return bytes.toString("base64");
  };
  const isSeen = (at, mask) => {
    const signatures = [{ ...envelope.signatures[0], sig: flipped(envelope.signatures[0].sig, at, mask) }];
    for (const change of [{ payload: flipped(envelope.payload, at, mask) }, { signatures }])
      expect(causeOf([line, JSON.stringify({ ...envelope, ...change })])).toBe("altered");
  };
  fc.assert(fc.property(fc.nat(), fc.integer({ min: 1, max: 255 }), isSeen), { seed: 7, numRuns: 40 });
  for (const junk of ["Looks good to me", "{}", line.slice(0, -9), JSON.stringify({ ...envelope, signatures: [] })])
    expect(causeOf([junk])).toBe("altered");
});
