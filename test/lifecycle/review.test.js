import { expect, test } from "vitest";
import { branchesOf, checked, givenBranch, SAFE, UNSAFE } from "../support/reviewing.js";
import { byTurn, read, write } from "../support/script.js";
import { finding, findings, givenTeam, inOrder, outcomesOf, requestsOf, resolving, rolesIn } from "../support/team.js";
import { useTracking } from "../support/tracking.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const tracking = useTracking(world);

const EVAL = finding("The input is run as code", { severity: "critical", file: "run.js", line: 1 });

test("a branch is judged by all whom it calls for, whatever its tests do, and nothing changes", async () => {
  const policy = { tiers: { high: { paths: ["run.js"], reviewers: ["qa-reviewer"] } } };
  const scope = finding("It does more than it says", { severity: "medium", kind: "scope" });
  const commit = givenBranch(
    world,
    { reviewer: byTurn(read("run.js"), findings(scope)), "security-reviewer": () => findings(EVAL) },
    { files: { "run.js": UNSAFE, "migrations/1.sql": "DROP TABLE a;\n" }, base: checked("false", { policy }) },
  );
  const { repo } = world;
  const base = repo.git("rev-parse", "trunk");
  repo.commit({ "later.js": "// Not a part of the change.\n" });
  repo.write({ "draft.txt": "Mine.\n" });

  const run = await world.json(["review", "work"], 1);
  expect(run).toMatchObject({ pipeline: "review", base, head: commit, branch: null, verified: false, checks: [] });
  expect(run.review).toMatchObject({ verdict: "block", commit, since: base, fixed: null });
  expect(run.reason).toEqual({ code: "review", message: expect.stringContaining("block (1 critical, 1 medium)") });
  expect(run.findings.map(({ id, title, status }) => [id, title, status])).toEqual([
    ["F1", EVAL.title, "open"],
    ["F2", scope.title, "open"],
  ]);
  expect(rolesIn(world).sort()).toEqual(["db-reviewer", "qa-reviewer", "reviewer", "security-reviewer"]);
  const [first, second] = requestsOf(world, "reviewer");
  expect(first.text).toContain("chore: a step");
  expect(first.text).not.toContain("later.js");
  expect(second.news).toContain("eval(text)");
  expect([branchesOf(world), repo.git("status", "--porcelain")]).toEqual([["trunk", "work"], "?? draft.txt"]);
  expect(await world.text(["report"])).toMatch(/\| F1 \| critical \| The input is run as code \| run.js:1 \| open \|/);
});

test("a fork's pull request gets one review, and its fixes go on top of it with no right to push", async () => {
  const hostile = finding("Ask @maintainer <img src=x>", {
    severity: "low",
    file: "waggle.yaml",
    line: 1,
    detail: "This fixes #1.",
  });
  const scripts = {
    reviewer: inOrder(findings(EVAL, hostile), findings()),
    fixer: resolving("fixed", write("run.js", SAFE)),
  };
  givenBranch(world, scripts, { base: checked("! grep -qs eval run.js") });
  const hosted = await tracking.host({ mayPush: false });
  const fork = await tracking.github.createRepo({ owner: "stranger", name: "fork", forkOf: hosted });
  const commit = tracking.push(fork, "patch", { "run.js": `// A stranger's.\n${UNSAFE}` });
  const number = await hosted.openPull({ branch: "stranger:patch", title: "Run texts", as: "maintainer" });
  const lost = async ({ pass }) => (await pass()) && { status: 502, body: { message: "Bad Gateway" } };
  tracking.github.intercept("POST", /\/reviews$/, lost, { times: 1 });

  const run = await world.json(["review", "--pr", String(number), "--post", "--fix"]);
  const [review, ...others] = hosted.reviews(number);
  expect(others).toEqual([]);
  expect(review).toMatchObject({ state: "COMMENTED", commit, comments: [{ path: "run.js", position: 1 }] });
  expect(review.comments[0].body).toContain(`In detail: ${EVAL.title}`);
  expect(review.body).toContain(`${commit}: block`);
  expect(review.body).toContain("Ask @\u2060maintainer \\<img src=x\\>");
  expect(review.body).not.toContain("fixes #1");

  expect(run).toMatchObject({ verified: true, base: commit, pullRequest: null });
  expect(run.review).toMatchObject({ verdict: "block", commit, fixed: { commit: run.head, verdict: "approve" } });
  expect(outcomesOf(run)).toEqual(["F1 fixed", "F2 fixed"]);
  expect(world.repo.git("rev-parse", `${run.branch}^`)).toBe(commit);
  expect(world.repo.delivered(run, "run.js").toString()).toBe(SAFE);
  expect(requestsOf(world, "fixer")[0].text).toContain("+// A stranger's.");
  expect(requestsOf(world, "reviewer")[0].text).toContain("Run texts");
  expect(requestsOf(world, "reviewer")[1].news).toContain("JSON.parse");
  expect(fork.tip("patch")).toBe(commit);
});

test("an audit is ranked, the findings that a person chooses are built, and the next audit weighs them", async () => {
  const [cheap, dear] = ["small", "large"].map((effort) => finding(`A ${effort} gap`, { severity: "medium", effort }));
  const scripts = {
    "security-reviewer": byTurn(findings({ ...EVAL, outsideTask: true }), findings()),
    "qa-reviewer": byTurn(findings(dear, cheap), findings()),
    implementer: byTurn(write("run.js", SAFE)),
  };
  const repo = givenTeam(world, scripts, { ...checked("true"), "run.js": UNSAFE });

  const { id, question } = await world.json(["review", "--all", "--fix"], 3);
  expect(question.text).toMatch(
    /F1 \(critical\).*\n- F2 \(medium\) A small gap, small effort\n- F3 \(medium\) A large/,
  );
  expect(rolesIn(world).sort()).toEqual(["docs-reviewer", "qa-reviewer", "reviewer", "security-reviewer"]);
  await world.text(["answer", id, "f1"]);
  const run = await world.json(["wait", id]);
  expect(outcomesOf(run)).toEqual(["F1 fixed", "F2 deferred", "F3 deferred"]);
  expect(run).toMatchObject({ verified: true, children: [expect.any(String)] });
  expect(run.review).toMatchObject({ verdict: "block", fixed: { commit: run.head, verdict: "conditional" } });
  expect(repo.delivered(run, "run.js").toString()).toBe(SAFE);
  expect(requestsOf(world, "implementer")[0].text).toContain(`In detail: ${EVAL.title}`);
  expect(requestsOf(world, "security-reviewer")[1].news).toMatch(/JSON\.parse.*F1 \(critical\)/s);
});
