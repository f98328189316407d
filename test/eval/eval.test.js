import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { evalOf, givenFix, HIDDEN_TITLE, RIGHT, scriptModels, verdictsOf, WRONG } from "../support/evals.js";
import { ask, atOnce, bash } from "../support/script.js";
import { useWorld } from "../support/world.js";

const world = useWorld();

test("a fix from the history becomes a task, whose hidden tests tell a right change from a wrong one", async () => {
  const { base_commit } = givenFix(world);
  const { repo } = world;
  repo.git("tag", "v2");
  const [fix, refs] = [repo.git("rev-parse", "HEAD"), repo.git("for-each-ref")];
  const file = join(world.folder(), "own.jsonl");
  await world.text(["eval", file, "--from-history", "3"]);
  const task = JSON.parse(readFileSync(file, "utf8"));
  expect(task).toMatchObject({ base_commit, FAIL_TO_PASS: [HIDDEN_TITLE], PASS_TO_PASS: ["doubles two"] });
  expect(task.problem_statement).toBe("fix: double is wrong for most numbers\n\nIt gave 7 for 5.");

  world.configure({ prices: { "openai-chat/right": { input: 1, output: 1 } } });
  const look = bash(`git for-each-ref; git cat-file --batch-all-objects --batch | tr -d '\\0'; echo looked`);
  const models = scriptModels(world, { right: [ask("Which numbers?"), RIGHT], wrong: [atOnce(look, WRONG)] });
  const command = ["eval", file, "--pipeline", "fast", ...models];
  const report = await world.json(command);
  expect(verdictsOf(report)).toEqual(["solved", "unsolved"]);
  expect(report.runs[1]).toMatchObject({ verified: true, falselyVerified: true, why: `failed: ${HIDDEN_TITLE}` });
  expect(report.arms).toMatchObject([
    { model: "openai-chat/right", solved: 1, falselyVerified: 0, solvedRate: { value: 1, high: 1 } },
    { model: "openai-chat/wrong", solved: 0, falselyVerified: 1, usdPerRun: null, usage: { calls: 2, usd: null } },
  ]);
  expect(report.arms[0].usdPerRun.value).toBeGreaterThan(0);
  expect(report.arms[0].msPerRun.value).toBeGreaterThan(0);
  expect(report.usage.usd).toBeNull();

  const told = world.requests.map(({ news }) => news).join("\n");
  expect(told).toMatch(/n \+ 2.*looked/s);
  for (const secret of [HIDDEN_TITLE, "n * 2", fix, "refs/tags"]) expect(told).not.toContain(secret);
  expect([repo.git("for-each-ref"), repo.git("status", "--porcelain")]).toEqual([refs, ""]);
  expect(JSON.parse(readFileSync(report.predictions[0], "utf8"))).toEqual({
    instance_id: task.instance_id,
    model_name_or_path: "waggle--fast--openai-chat_right",
    model_patch: task.patch,
  });

  const paid = world.requests.length;
  expect(await world.text(command)).toMatch(/wrong +0\/1, 0% \(0% to 79%\) +1\/1, 100% \(21% to 100%\) +0 +unknown/);
  expect(world.requests).toHaveLength(paid);
});

test("a bad line, pipeline or number of tasks is refused before any model call", async () => {
  const task = givenFix(world);
  const command = evalOf(world, "bad", [task]);
  expect(await world.refused([...command, "--pipeline", "quick"])).toContain('no pipeline "quick"');
  expect(await world.refused([...command, "--improve"])).toContain("needs 6 tasks");
  writeFileSync(command[1], `\n${JSON.stringify({ ...task, instance_id: "2", repo: "./gone" })}`, { flag: "a" });
  expect(await world.refused(command)).toContain('bad.jsonl:3: The repo "./gone" is no folder');
});
