import { once } from "node:events";
import { createServer } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { PLAIN, SOUND } from "../support/projects.js";
import { bash, byTurn, submit, write } from "../support/script.js";
import {
  componentOf,
  finding,
  findings,
  givenTeam,
  inOrder,
  outcomesOf,
  plan,
  requestsOf,
  resolving,
  result,
  rolesIn,
  runAs,
  stagesOf,
  subjectsOf,
  testOf,
} from "../support/team.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const ACCEPTANCE = write("test/modules.test.js", testOf("has both", 'require("../alpha.js") && require("../beta.js")'));

const SEARCHES = { calls: ["node:test & more", "too much"].map((query) => ({ name: "web", args: { query } })) };

async function searchServer() {
  const server = createServer(({ url }, response) => {
    const { q, format } = Object.fromEntries(new URL(url, "http://127.0.0.1").searchParams);
    const results = [{ url: "https://example.com/", title: `About ${q} as ${format}`, content: null }];
    response.writeHead(q === "too much" ? 429 : 200, { connection: "close" }).end(JSON.stringify({ results }));
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close());
  return `http://127.0.0.1:${server.address().port}/search`;
}

test("full runs every stage: blind validation, each component's own review, and a simplification that is dropped", async () => {
  const repo = givenTeam(
    world,
    {
      architect: () => plan([{ id: "alpha", files: ["alpha.js", "spare.js"] }, "beta"], { touches: ["api"] }),
      explorer: ({ agent, turn }) =>
        agent === "explorer-web" && turn === 0 ? SEARCHES : result({ notes: `Notes of ${agent}.` }),
      "test-writer": byTurn(ACCEPTANCE),
      implementer: byTurn((request) => write(`${componentOf(request)}.js`, "exports.value = 'unseen';\n")),
      reviewer: ({ agent, turn }) =>
        agent === "reviewer-beta" && turn === 0 ? findings(finding("Beta says too little")) : findings(),
      validator: byTurn(
        bash("ls"),
        write("test/blind.test.js", testOf("alpha is one", 'require("../alpha.js").value === 1')),
      ),
      fixer: (request) =>
        resolving(
          "fixed",
          request.agent.includes("beta") ? bash("echo // More. >> beta.js") : write("alpha.js", "exports.value = 1;\n"),
        )(request),
      simplifier: byTurn(bash("rm beta.js")),
      "docs-writer": byTurn(write("README.md", "Two modules.\n")),
    },
    SOUND,
  );
  const run = await runAs(world, "full", 0, "--yes");
  expect(run.verified).toBe(true);
  expect(run.stages.map(({ name, status }) => `${name} ${status}`)).toEqual(
    "intake research design plan accept implement verify validate review simplify docs learn deliver"
      .split(" ")
      .map((name) => `${name} done`),
  );
  const reviewers = "threat reduction security qa performance plan concurrency integration docs"
    .split(" ")
    .map((field) => `${field}-reviewer`);
  expect(rolesIn(world)).toEqual(expect.arrayContaining(reviewers));
  expect(requestsOf(world, "architect")[0].text).toMatch(/Notes of explorer-tests[\s\S]*Use Modules/);
  expect(requestsOf(world, "validator").at(-1).text).toContain("Each module can be required");
  expect(requestsOf(world, "validator").at(-1).text).not.toMatch(/unseen|beta\.js/);
  expect(requestsOf(world, "fixer-validation-1")[0].text).toContain("alpha is one");
  expect(requestsOf(world, "qa-reviewer")[0].text).toContain("Planned, and left untouched: spare.js");
  expect(outcomesOf(run)).toEqual(["F1 fixed", "F2 fixed"]);
  expect(repo.changed(run)).toEqual(["README.md", "alpha.js", "beta.js", "test/modules.test.js"]);
  expect(repo.delivered(run, "beta.js").toString()).toContain("More.");
  expect(subjectsOf(repo, run)).toEqual([
    "test: add acceptance tests",
    "feat: add alpha",
    "feat: add beta",
    "fix: address review findings",
    "docs: describe the change",
  ]);
  expect(await world.text(["report", run.id])).toContain("simplifier's work was dropped: it failed test");

  world.requests.length = 0;
  world.configure({ webSearch: await searchServer() });
  await runAs(world, "fast", 0, "--with", "research");
  expect([...new Set(world.requests.map(({ agent }) => agent))]).toEqual(["explorer-web", "implementer"]);
  expect(requestsOf(world, "explorer")[1].news).toMatch(/About node:test & more as json[\s\S]*the server answered 429/);
});

test("enterprise asks at every step, and a label has the picked design written as the next decision record", async () => {
  const repo = givenTeam(
    world,
    {
      simplifier: byTurn(write("alpha.js", "\n")),
      "test-writer": () => submit({ untestable: "Nothing can be observed." }),
    },
    { ...PLAIN, "doc/adr/007-old.md": "# 7. Old\n" },
  );
  const { id, question } = await runAs(
    world,
    "enterprise",
    3,
    "--label",
    "needs-architecture",
    "--skip",
    "research,review",
  );
  expect(question.text).toContain("Start this task?");
  await world.text(["approve", id]);
  expect((await world.json(["wait", id], 3)).question).toMatchObject({
    kind: "choice",
    options: ["Modules", "One file", "A database"],
  });
  expect((await world.waggle(["answer", id, "4"])).err).toContain("from 1 to 3");
  await world.text(["answer", id, "Think of speed"]);
  await world.json(["wait", id], 3);
  expect(requestsOf(world, "designer")[1].news).toContain("Think of speed");
  await world.text(["answer", id, "2"]);
  await world.json(["wait", id], 3);
  const run = await world.json(["resume", id, "--yes"]);

  expect(repo.delivered(run, "doc/adr/008-where-values-live.md").toString()).toMatch(
    /^# 8\. Where values live[\s\S]*## Context[\s\S]*## Decision\s+One file[\s\S]*## Alternatives[\s\S]*Modules[\s\S]*## Consequences/,
  );
  expect(repo.delivered(run, "alpha.js").toString()).toBe("\n");
  expect(Object.fromEntries(run.stages.flatMap(({ name, reason }) => (reason ? [[name, reason]] : [])))).toEqual({
    research: "Dropped by --skip.",
    accept: expect.stringContaining("Nothing can be observed."),
    validate: "The validator wrote no tests.",
    review: "Dropped by --skip.",
    docs: "The public surface has not changed.",
  });
});

test("a rebuttal of the validator's tests is weighed by the reviewers, and if it falls they must pass", async () => {
  const validator = byTurn(write("test/blind.test.js", testOf("asks too much", "false")));
  const validated = (code) => runAs(world, "fast", code, "--with", "validate,reviewer");
  givenTeam(world, { validator, fixer: resolving("rebutted") }, SOUND);
  const run = await validated(0);
  expect([stagesOf(run).validate, ...outcomesOf(run)]).toEqual(["done", "F1 rebutted"]);
  expect(requestsOf(world, "reviewer")[0].text).toContain("Said to be rebutted");

  const fixer = (request) =>
    (request.agent === "fixer-1" ? resolving("fixed", write("a.txt", "a")) : resolving("rebutted"))(request);
  givenTeam(
    world,
    { validator, fixer, reviewer: inOrder(findings(finding("The test is right", { upholds: "F1" })), findings()) },
    SOUND,
  );
  expect(await validated(1)).toMatchObject({ reason: { code: "review" }, findings: [{ status: "open" }] });
});
