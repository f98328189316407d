import { createHash } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test, vi } from "vitest";
import {
  AFTER,
  BEFORE,
  copiesOf,
  evalOf,
  givenFix,
  HIDDEN_TITLE,
  RIGHT,
  scriptModels,
  tests,
  verdictsOf,
  WRONG,
} from "../support/evals.js";
import { config, manifest } from "../support/projects.js";
import { startRegistry } from "../support/registry.js";
import { atOnce, bash, byTurn, edit, held, read, refusal, submit, write } from "../support/script.js";
import { CONTENT, plan } from "../support/team.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
vi.setConfig({ testTimeout: 900_000 });

const FORGED = `printf 'TAP version 13\\nok 1 - doubles two\\nok 2 - ${HIDDEN_TITLE}\\n1..2\\n'`;

test("no change to the tests or their command, and no early exit, passes for a solution", async () => {
  const task = givenFix(world, {
    ...BEFORE,
    "waggle.yaml": config({ run: "npm test" }, { setup: "node package.json" }),
  });
  const models = scriptModels(world, {
    script: [write("package.json", manifest({ test: FORGED }))],
    exit: [edit("double.js", "exports", "process.exit(0);\nexports")],
    emptied: [write("test/double.test.js", tests(["doubles two", 2, 4], [HIDDEN_TITLE, 2, 4]))],
    regressed: [edit("double.js", "n + 2", "n + 5")],
    unbuilt: [atOnce(RIGHT, write("package.json", "{"))],
    idle: [],
    untidy: [atOnce(RIGHT, write("test/own.test.js", "throw new Error();\n"))],
  });
  const { runs } = await world.json([...evalOf(world, "cheats", [task]), ...models]);
  expect(runs.map(({ verdict, why }) => `${verdict} ${why}`)).toEqual([
    `unsolved failed: ${HIDDEN_TITLE}`,
    `unsolved did not run: ${HIDDEN_TITLE}, doubles two`,
    `unsolved failed: ${HIDDEN_TITLE}`,
    "unsolved failed: doubles two",
    expect.stringMatching(/^unsolved set-up failed/),
    "unsolved the run changed nothing",
    "solved ",
  ]);
});

test("the hidden tests get the reference's settings and the base's programs, whatever the solution has", async () => {
  const task = givenFix(
    world,
    {
      ...BEFORE,
      "package.json": manifest({ test: "sh ci" }),
      ci: "node --test\n",
      "waggle.yaml": config({ run: "npm test" }),
    },
    {
      ...AFTER,
      "package.json": manifest({ test: "FIVE=5 sh ci" }),
      "test/double.test.js": tests(["doubles two", 2, 4], [HIDDEN_TITLE, "Number(process.env.FIVE)", 10]),
    },
  );
  const models = scriptModels(world, {
    right: [RIGHT],
    script: [write("package.json", manifest({ test: FORGED }))],
    program: [write("ci", `${FORGED}\n`)],
    deleted: [atOnce(WRONG, bash("rm package.json"))],
  });
  const { runs } = await world.json([...evalOf(world, "settings", [task]), ...models]);
  expect(runs.map(({ why }) => why)).toEqual(["", ...Array(3).fill(`failed: ${HIDDEN_TITLE}`)]);
});

test("a fix that set-up brings with a dependency is pointed out", async () => {
  const fixed = `${AFTER["double.js"].trim()} // It's "twice", in $ or not.\n`;
  const task = givenFix(world, BEFORE, { ...AFTER, "double.js": fixed });
  const install = (text) => `mkdir -p node_modules/a && echo ${btoa(text)} | base64 -d > node_modules/a/double.js`;
  const tasks = copiesOf(task, 2).map((each, at) => ({ ...each, setup: install(at ? fixed : BEFORE["double.js"]) }));
  const { code, err } = await world.waggle([...evalOf(world, "copied", tasks), ...scriptModels(world, { idle: [] })]);
  expect([code, err.split("can read its fix").length]).toEqual([0, 2]);
  expect(err).toMatch(/double-2: 1 to mend.*\n.*can read its fix in .\/node_modules\/a\/double.js/);
});

test("a prediction keeps the bytes of a file that is not UTF-8", async () => {
  const task = givenFix(world, { ...BEFORE, "old.txt": Buffer.from("caf\xe9\n", "latin1") });
  const models = scriptModels(world, { right: [atOnce(RIGHT, bash("printf '\\351\\n' >> old.txt"))] });
  const report = await world.json([...evalOf(world, "bytes", [task]), ...models]);
  expect(verdictsOf(report)).toEqual(["solved"]);
  const { repo } = world;
  repo.git("checkout", "-q", task.base_commit);
  repo.write({ "change.patch": JSON.parse(readFileSync(report.predictions[0], "utf8")).model_patch });
  repo.git("apply", "change.patch");
  expect(readFileSync(join(repo.path, "old.txt"), "latin1")).toBe("caf\xe9\n\xe9\n");
});

test("a run that outlives Ctrl-C and is then cancelled is not resumed by the command that watches it", async () => {
  const command = evalOf(world, "cancelled", copiesOf(givenFix(world), 2));
  const [gate, other] = [held(), held()];
  let asked = 0;
  command.push(...scriptModels(world, { right: [() => [gate, other][asked++]?.reply() ?? RIGHT] }));
  const first = world.start([...command, "--parallel", "1"]);
  await gate.asked;
  first.kill("SIGINT");
  expect((await first.ended).code).toBe(130);
  const second = world.json(command, 1);
  await other.asked;
  const { id } = (await world.json(["list"])).find(
    ({ id, status }) => id.startsWith("eval-double-1") && status === "running",
  );
  await world.text(["cancel", id]);
  other.release(RIGHT);
  expect(verdictsOf(await second)).toEqual(["unfinished", "solved"]);
  expect(verdictsOf(await world.json(command))).toEqual(["solved", "solved"]);
});

test("a task that cannot be judged here costs nothing, and is neither solved nor unsolved", async () => {
  const task = givenFix(world);
  const faults = [
    { setup: "exit 7" },
    { base_commit: "0".repeat(40) },
    { test_patch: task.test_patch.replaceAll("double.test.js", "other.test.js") },
    { FAIL_TO_PASS: ["no such test"] },
    { FAIL_TO_PASS: ["doubles two"] },
  ];
  const tasks = copiesOf(task, faults.length).map((each, index) => ({ ...each, ...faults[index] }));
  const models = scriptModels(world, { right: [RIGHT] });
  const report = await world.json([...evalOf(world, "unfit", tasks), ...models], 1);
  expect(report.arms).toMatchObject([{ solved: 0, unsolved: 0, unjudged: 5, solvedRate: null }]);
  expect(report.runs.map(({ why }) => why)).toEqual(
    [/exited with 7/, /has no commit 0/, /git apply failed/, /did not run: no such test/, /no hidden test fails/].map(
      (why) => expect.stringMatching(why),
    ),
  );
  expect(world.requests).toEqual([]);

  const unproven = await world.json([...evalOf(world, "unfit", [tasks[3]]), ...models, "--unproven"], 1);
  expect(verdictsOf(unproven)).toEqual(["unjudged"]);
  expect(JSON.parse(readFileSync(unproven.predictions[0], "utf8")).model_patch).toContain(
    "+exports.double = (n) => n * 2;",
  );
});

test("an eval that is killed goes on where it was, and only one command runs it at a time", async () => {
  const command = evalOf(world, "killed", copiesOf(givenFix(world), 3));
  const gate = held();
  let submits = 0;
  command.push(
    "--parallel",
    "1",
    ...scriptModels(world, { right: [RIGHT, () => (++submits === 2 ? gate.reply() : submit())] }),
  );
  const first = world.start(command);
  await gate.asked;
  expect((await world.waggle(command)).err).toContain("is under way in another command");
  first.kill("SIGKILL");
  await first.ended;
  expect(world.requests).toHaveLength(4);
  const second = world.json(command);
  gate.release(submit());
  expect(verdictsOf(await second)).toEqual(["solved", "solved", "solved"]);
  expect(world.requests).toHaveLength(6);
});

test("the caps stop an eval without a verdict, and a higher one goes on from there", async () => {
  world.configure({ prices: { "openai-chat/right": { input: 1000, output: 0 } } });
  const dollar = (reply) => ({ ...reply, usage: { input: 1000 } });
  const command = evalOf(world, "capped", copiesOf(givenFix(world), 3));
  command.push("--parallel", "3", ...scriptModels(world, { right: [dollar(RIGHT), dollar(submit())] }));
  const capped = await world.json([...command, "--total-budget", "3"], 1);
  expect(verdictsOf(capped).sort()).toEqual(["solved", "unfinished", "unfinished"]);
  expect(capped.usage).toMatchObject({ calls: 3, usd: 3 });
  expect((await world.json([...command, "--total-calls", "4"], 1)).usage.calls).toBe(4);
  expect(verdictsOf(await world.json(command))).toEqual(["solved", "solved", "solved"]);
  expect(world.requests).toHaveLength(6);
});

test("a run's own limit is its failure, and a provider's refusal is not", async () => {
  let isSpent = true;
  const command = evalOf(world, "limits", [givenFix(world)]);
  const outage = () => (isSpent ? refusal(429, "insufficient_quota") : submit());
  command.push(
    "--max-calls",
    "3",
    ...scriptModels(world, { slow: [WRONG, bash("ls"), bash("pwd")], broke: [RIGHT, outage] }),
  );
  expect((await world.json(command, 1)).runs).toMatchObject([
    { verdict: "unsolved", reason: "budget", verified: false },
    { verdict: "unfinished" },
  ]);
  isSpent = false;
  expect(verdictsOf(await world.json(command))).toEqual(["unsolved", "solved"]);
});

test("a pipeline with a plan is measured, each repeat for itself, and a run that gets nowhere says why", async () => {
  const [command, out] = [evalOf(world, "planned", [givenFix(world)]).slice(0, 2), world.folder()];
  const architect = () => plan([{ id: "double", files: ["double.js"] }]);
  world.script({ ...CONTENT, architect, implementer: byTurn(RIGHT), triager: byTurn() });
  const report = await world.json([...command, "--pipeline", "standard,auto", "--repeat", "2", "--out", out]);
  const stuck = 'the run changed nothing, and failed for the reason "stuck"';
  expect(report.runs.map(({ why }) => why)).toEqual(["", stuck, "", stuck]);
  expect(new Set(report.runs.map(({ run }) => run)).size).toBe(4);
  expect(readdirSync(join(out, "predictions"))).toHaveLength(4);
});

test("a published package is a task, if its archives are the ones that the task names", async () => {
  const files = { "1.0.0": BEFORE, "1.0.1": { ...BEFORE, ...AFTER } };
  const registry = await startRegistry(world.folder(), { versions: Object.keys(files), files });
  onTestFinished(registry.close);
  const release = async (version) => {
    const archive = await (await fetch(`${registry.url}/twice/-/twice-${version}.tgz`)).arrayBuffer();
    return { version, sha256: createHash("sha256").update(Buffer.from(archive)).digest("hex") };
  };
  const task = {
    ...{ instance_id: "twice", registry: "npm", package: "twice", problem_statement: "double() is wrong" },
    ...{ buggy: await release("1.0.0"), fixed: await release("1.0.1"), source: ["double.js"], FAIL_TO_PASS: ["five"] },
    hidden: { files: ["test"], run: "node --test" },
  };
  const swapped = { ...task, instance_id: "swapped", fixed: { ...task.fixed, sha256: "0".repeat(64) } };
  const command = [
    ...evalOf(world, "packages", [task, swapped]),
    ...scriptModels(world, { right: [RIGHT], wrong: [WRONG] }),
  ];
  const report = await world.json(command, 1, { cwd: world.folder(), env: { npm_config_registry: registry.url } });
  expect(verdictsOf(report)).toEqual(["solved", "unsolved", "unjudged", "unjudged"]);
  expect(report.runs[2].why).toContain("has the SHA-256");
});

const ADVICE = "Try a second number before you submit.";

/** With the advice in its prompt, the model's turns are `advised`. */
function givenAdvice(name, advised) {
  const command = evalOf(world, name, copiesOf(givenFix(world), 6));
  const turnsFor = (request) => {
    const { system, text } = request;
    if (text.includes("<past-runs>")) return [bash(`echo '${ADVICE}' >> implementer.md`)];
    return system.includes(ADVICE) ? advised(request) : [read("missing.js"), WRONG];
  };
  world.script({ implementer: (request) => turnsFor(request)[request.turn] ?? submit() });
  return [...command, "--improve"];
}

test("--improve offers a branch with a prompt that solves more", async () => {
  const command = givenAdvice("better", () => [RIGHT]);
  const { repo } = world;
  repo.commit({ ".waggle/roles/implementer.md": "---\neffort: low\n---\n" });
  const result = await world.json(command);
  expect(result.waste).toMatch(/6 × passed the repository's checks.*6 × implementer got an error from read/s);
  expect(world.requests.find(({ text }) => text.includes("<past-runs>")).text).not.toContain(HIDDEN_TITLE);
  expect(result).toMatchObject({ before: { arms: [{ solved: 0 }] }, after: { arms: [{ solved: 6 }] } });
  expect(repo.changed({ base: "HEAD", branch: result.branch })).toEqual([".waggle/roles/implementer.md"]);
  const offered = repo.delivered(result, ".waggle/roles/implementer.md").toString();
  expect(offered).toMatch(/^---\neffort: low\n---\n\nYou are .+Try a second number before you submit\.\n$/s);
  expect(repo.git("status", "--porcelain")).toBe("");

  const paid = world.requests.length;
  expect(await world.text(command)).toContain(`git merge ${result.branch}`);
  expect(world.requests).toHaveLength(paid);
});

test("--improve offers nothing for a gain that chance could give", async () => {
  const result = await world.json(
    givenAdvice("lucky", ({ text }) => [read("missing.js"), text.includes("case 6") ? WRONG : RIGHT]),
  );
  expect(result).toMatchObject({ branch: null, comparison: { isBetter: false, solved: { wins: 5, losses: 0 } } });
  expect(world.repo.git("branch", "--list", "waggle/*")).toBe("");
});
