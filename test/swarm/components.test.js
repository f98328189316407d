import { readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { PLAIN, SOUND } from "../support/projects.js";
import { bash, byTurn, edit, refusal, submit, write } from "../support/script.js";
import {
  asked,
  componentOf,
  finding,
  givenTeam,
  inOrder,
  messagesOf,
  outcomesOf,
  plan,
  requestsOf,
  result,
  runAs,
  scores,
  send,
  subjectsOf,
  testOf,
} from "../support/team.js";
import { checkNamed, useWorld } from "../support/world.js";

const world = useWorld();
const build = (code, ...flags) => runAs(world, "standard", code, "--yes", "--skip", "review,docs,learn", ...flags);
const byComponent = (scripts) => (request) => byTurn(...scripts[componentOf(request)])(request);
const LIST = { ...PLAIN, "double.js": "// Doubles.\n", "list.txt": "first\n1\n2\n3\n4\n5\nlast\n" };

test("siblings work at the same time and talk, and a dependant starts from their merged code", async () => {
  const heard = () => requestsOf(world, "implementer-beta").at(-1).text;
  const repo = givenTeam(world, {
    architect: () => plan([{ id: "gamma", dependsOn: ["alpha", "beta"] }, "alpha", "beta"]),
    implementer: byComponent({
      alpha: [
        () => asked(world, "implementer-beta").then(() => send("I export `one`.", "beta")),
        write("alpha.js", "// Alpha.\n"),
        submit({ decisions: ["No classes."] }),
      ],
      beta: [
        () => asked(world, "implementer-alpha", 2).then(() => send("Mine is `two`.")),
        write("beta.js", "// Beta.\n"),
      ],
      gamma: [bash("cat alpha.js beta.js > gamma.js")],
    }),
  });
  const run = await build(0);
  expect(repo.delivered(run, "gamma.js").toString()).toBe("// Alpha.\n// Beta.\n");
  expect(subjectsOf(repo, run)).toEqual(["feat: add alpha", "feat: add beta", "feat: add gamma"]);
  expect(heard().split("I export `one`.")).toHaveLength(2);
  expect(requestsOf(world, "implementer-gamma")[0].text).toMatch(
    /No classes\.[\s\S]*adds nothing to your task:\n<message>\nMine is `two`/,
  );

  const messages = await messagesOf(world, run);
  expect(messages).toContainEqual(
    expect.objectContaining({ from: "implementer-alpha", to: "beta", body: "I export `one`." }),
  );
  expect(
    messages.find(({ type, data }) => type === "handoff" && data.author === "implementer-alpha").data,
  ).toMatchObject({
    summary: "Did the work.",
    decisions: ["No classes."],
    files: ["alpha.js"],
    artifacts: [expect.any(String)],
  });
  expect([messages[0].body, messages.at(-1).type]).toEqual(["Run running.", "done"]);
  expect(messages.map(({ body }) => body)).toContain("Stage implement: done.");
  expect(await world.text(["channel", "members", run.id])).toMatch(/implementer-gamma +done/);
});

test("components that share a file take turns, and unplanned edits to one file merge", async () => {
  const repo = givenTeam(
    world,
    {
      architect: () =>
        plan([{ id: "alpha", files: ["log.txt", "list.txt"] }, { id: "beta", files: ["log.txt"] }, "gamma"]),
      implementer: byComponent({
        alpha: [bash("echo alpha >> log.txt"), edit("list.txt", "first", "FIRST")],
        beta: [bash("echo beta >> log.txt")],
        gamma: [edit("list.txt", "last", "LAST"), bash("chmod +x double.js; ln -s double.js gamma.js")],
      }),
    },
    LIST,
  );
  const run = await build(0);
  expect(repo.delivered(run, "log.txt").toString()).toBe("alpha\nbeta\n");
  expect(repo.delivered(run, "list.txt").toString()).toBe("FIRST\n1\n2\n3\n4\n5\nLAST\n");
  expect(repo.git("ls-tree", run.branch, "double.js", "gamma.js")).toMatch(/^100755.*\n120000/);
  expect(requestsOf(world, "fixer")).toEqual([]);
});

test("a conflict goes to a fixer, whose markers are never delivered", async () => {
  const repo = givenTeam(
    world,
    {
      architect: () => plan(["alpha", "beta"]),
      implementer: byTurn((request) =>
        bash(`touch ${componentOf(request)}.js; sed -i s/first/${componentOf(request)}/ list.txt`),
      ),
      fixer: byTurn(submit({ resolutions: [] }), bash("sed -i '/^[<=>]/d' list.txt"), submit({ resolutions: [] })),
    },
    LIST,
  );
  const run = await build(0);
  expect(requestsOf(world, "fixer")[1].news).toContain("list.txt still has conflict markers");
  expect(repo.delivered(run, "list.txt").toString()).toMatch(/^alpha\nbeta\n1\n/);
  expect(subjectsOf(repo, run)).toEqual(["feat: add alpha", "feat: add beta"]);
});

test("a failed component blocks only its dependants, and a resume pays for nothing twice", async () => {
  const beta = inOrder(refusal(400, "invalid_request_error"), write("beta.js", "// Beta.\n"), submit());
  const others = byComponent({
    alpha: [write("alpha.js", "// Alpha.\n"), submit({ skippedSteps: [2] })],
    gamma: [bash("cp beta.js gamma.js")],
  });
  const repo = givenTeam(world, {
    architect: () =>
      plan([{ id: "alpha", steps: ["Write it", "Polish it"] }, "beta", { id: "gamma", dependsOn: ["beta"] }]),
    implementer: (request) => (componentOf(request) === "beta" ? beta : others)(request),
  });
  const failed = await build(1);
  expect(failed.reason).toEqual({ code: "model", message: expect.stringContaining("The component beta failed.") });
  expect(failed.components.map(({ status }) => status)).toEqual(["done", "failed", "blocked"]);
  expect(repo.changed(failed)).toEqual(["alpha.js"]);
  expect(await world.text(["report", failed.id])).toMatch(
    /\[done\] Write it\n2\. \[skipped\] Polish it[\s\S]*\[blocked\] Write gamma/,
  );

  world.requests.length = 0;
  const run = await world.json(["resume", failed.id]);
  expect([run.branch, repo.changed(run)]).toEqual([failed.branch, ["alpha.js", "beta.js", "gamma.js"]]);
  expect(new Set(world.requests.map(({ agent }) => agent))).toEqual(new Set(["implementer-beta", "implementer-gamma"]));
});

test("the checks eliminate rivals, and a judge picks among the rest", async () => {
  const entries = {
    rival1: "echo 'throw 1;' > double.js",
    rival2: "echo // Two. > alpha.js",
    rival3: "echo // Three. > alpha.js",
  };
  const repo = givenTeam(
    world,
    {
      implementer: byTurn(({ agent }) => bash(entries[agent.split("-")[0]])),
      judge: byTurn(result({ winner: 3, reason: "None such." }), result({ winner: 2, reason: "It reads best." })),
    },
    SOUND,
  );
  const run = await runAs(world, "fast", 0, "--compete", "3");
  expect(requestsOf(world, "judge")[0].text).toMatch(/Candidate 1[\s\S]*Two\.[\s\S]*Candidate 2[\s\S]*Three\./);
  expect(requestsOf(world, "judge")[0].text).not.toContain("throw 1");
  expect([repo.changed(run), repo.delivered(run, "alpha.js").toString()]).toEqual([["alpha.js"], "// Three.\n"]);
});

test("a contested component has two rivals, and one that is left alone needs no judge", async () => {
  const repo = givenTeam(world, {
    architect: () => plan([{ id: "alpha", contested: true }]),
    implementer: (request) =>
      request.agent.startsWith("rival1")
        ? refusal(400, "invalid_request_error")
        : byTurn(write("alpha.js", "// Two.\n"))(request),
  });
  expect(repo.changed(await build(0))).toEqual(["alpha.js"]);
  expect(requestsOf(world, "judge")).toEqual([]);
});

test("a failed check goes back to the implementer whose files it names, and so does drift from the plan", async () => {
  const repo = givenTeam(
    world,
    {
      architect: () => plan([{ id: "alpha", files: ["alpha.js", "test/alpha.test.js"] }, "beta"]),
      implementer: byComponent({
        alpha: [
          write("alpha.js", "// A.\n"),
          write("test/alpha.test.js", testOf("is one", 'require("../alpha.js").one')),
          submit(),
          write("alpha.js", "exports.one = 1;\n"),
        ],
        beta: [bash("touch beta.js a.txt b.txt c.txt d.txt"), submit(), bash("rm ?.txt")],
      }),
    },
    SOUND,
  );
  const run = await build(0);
  expect(world.requests.map(({ news }) => news).join()).toContain("4 of 7 changed files were not planned");
  expect(requestsOf(world, "implementer-alpha")[3].news).toMatch(/did not pass the checks[\s\S]*is one/);
  expect([checkNamed(run, "plan-drift").status, repo.changed(run)]).toEqual([
    "passed",
    ["alpha.js", "beta.js", "test/alpha.test.js"],
  ]);
});

test("code, the critic and a person each send a plan back, and it is shown again before anything is built", async () => {
  const circular = plan([{ id: "alpha", dependsOn: ["alpha", "ghost"], steps: ["TBD"] }]);
  givenTeam(world, {
    architect: inOrder(
      circular,
      plan(["alpha"]),
      plan(["alpha"], { summary: "Second." }),
      plan(["alpha"], { summary: "Third." }),
    ),
    "plan-critic": inOrder(scores(2, finding("It guesses", { severity: "medium" })), scores(4)),
  });
  const { id, question } = await runAs(world, "standard", 3);
  const heard = (turn) => requestsOf(world, "architect")[turn].news;
  expect(heard(1)).toMatch(/unknown id "ghost"[\s\S]*placeholder step "TBD"[\s\S]*cycle/);
  expect(heard(2)).toMatch(/mean score is under 3[\s\S]*It guesses/);
  expect(question.text).toMatch(
    /^Second\.[\s\S]*Stages to come: implement, verify, review[\s\S]*Reviewers: reviewer, security-reviewer/,
  );
  await world.text(["answer", id, "Make it smaller"]);
  expect((await world.json(["wait", id], 3)).question.text).toMatch(/^Third\./);
  expect(heard(3)).toContain("Make it smaller");
  await world.text(["reject", id]);
  const run = await world.json(["wait", id], 1);
  expect([run.reason.code, outcomesOf(run), requestsOf(world, "implementer")]).toEqual(["rejected", ["F1 fixed"], []]);
});

test("a plan goes back three times at most", async () => {
  givenTeam(world, { "plan-critic": () => scores(1) });
  expect((await build(1)).reason.code).toBe("review");
  expect(requestsOf(world, "architect")).toHaveLength(4);
});

test("a finished component that could not be merged is still merged after a person's own commit", async () => {
  const fixer = inOrder(bash("sed -i '/^[<=>]/d' list.txt"), submit({ resolutions: [] }));
  const implementer = byTurn((request) =>
    bash(`touch ${componentOf(request)}.js; sed -i s/first/${componentOf(request)}/ list.txt`),
  );
  const repo = givenTeam(world, { architect: () => plan(["alpha", "beta"]), implementer, fixer }, LIST);
  const failed = await build(1, "--max-calls", "6");
  expect([failed.reason.code, repo.changed(failed)]).toEqual(["budget", ["alpha.js", "list.txt"]]);
  repo.git("switch", "-q", failed.branch);
  repo.commit({ "own.txt": "Mine.\n" });
  repo.git("switch", "-q", "trunk");
  const run = await world.json(["resume", failed.id, "--max-calls", "20"]);
  expect([repo.changed(run), requestsOf(world, "implementer").length]).toEqual([
    ["alpha.js", "beta.js", "list.txt", "own.txt"],
    4,
  ]);
});

test("components with any id share one budget exactly, and their recording replays", async () => {
  const ids = ["../api.v2", "ui/*", "a>b"];
  const files = ids.map((_, index) => `part${index}.js`);
  const own = ({ agent }) => write(files[ids.findIndex((id) => agent.includes(id))], `// ${agent}\n`);
  const repo = givenTeam(world, {
    architect: () => plan(ids.map((id, index) => ({ id, files: [files[index]] }))),
    implementer: byTurn(own),
  });
  const { id, reason } = await build(1, "--max-calls", "4");
  expect([reason.code, world.requests.length]).toEqual(["budget", 4]);
  const run = await world.json(["resume", id, "--max-calls", "8"]);
  expect(world.requests).toHaveLength(8);
  expect(await world.text(["logs", id, "--agent", "implementer-ui/*"])).toContain("part1.js");

  const folder = world.folder();
  await world.text(["export", id, "--out", folder]);
  expect(readdirSync(join(folder, "agents"))).toContain("implementer-%2e%2e%2fapi%2ev2.txt");
  const other = givenTeam(world);
  const replayed = await build(0, "--model", `replay/${folder}`);
  for (const file of files) expect(other.delivered(replayed, file)).toEqual(repo.delivered(run, file));
});
