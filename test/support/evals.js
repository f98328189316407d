import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { config, manifest } from "./projects.js";
import { edit, submit } from "./script.js";

export const HIDDEN_TITLE = "doubles five";
export const RIGHT = edit("double.js", "n + 2", "n * 2");
/** It passes the test that the repository has. */
export const WRONG = edit("double.js", "n + 2", "2 + n");

export const tests = (...cases) => `const assert = require("node:assert");
const test = require("node:test");
const { double } = require("../double.js");
${cases.map(([title, given, expected]) => `test("${title}", () => assert.equal(double(${given}), ${expected}));\n`).join("")}`;

export const BEFORE = {
  "double.js": "exports.double = (n) => n + 2;\n",
  "test/double.test.js": tests(["doubles two", 2, 4]),
  "package.json": manifest({ test: "node --test" }),
  "waggle.yaml": config({ run: "node --test" }),
};
export const AFTER = {
  "double.js": "exports.double = (n) => n * 2;\n",
  "test/double.test.js": tests(["doubles two", 2, 4], [HIDDEN_TITLE, 5, 10]),
};

/** Makes the world's repository, with a fix as its last commit, and returns that as a task in SWE-bench's form. */
export function givenFix(world, before = BEFORE, after = AFTER) {
  const repo = world.given(before);
  const base = repo.git("rev-parse", "HEAD");
  repo.write(after);
  repo.git("add", "-A");
  repo.git("commit", "-qm", "fix: double is wrong for most numbers\n\nIt gave 7 for 5. It should be `n * 2`.");
  return {
    ...{ instance_id: "double-1", repo: repo.path, base_commit: base, version: "1.0", hints_text: "Multiply." },
    problem_statement: "double() is wrong for most numbers",
    patch: repo.bytes("diff", base, "HEAD", "--", ":!test*").toString(),
    test_patch: repo.bytes("diff", base, "HEAD", "--", "test*").toString(),
    FAIL_TO_PASS: JSON.stringify([HIDDEN_TITLE]),
    PASS_TO_PASS: JSON.stringify(["doubles two"]),
  };
}

export function copiesOf(task, count) {
  return Array.from({ length: count }, (_, index) => ({
    ...task,
    instance_id: `double-${index + 1}`,
    problem_statement: `${task.problem_statement}, case ${index + 1}`,
  }));
}

/** Returns the start of a command for these tasks. */
export function evalOf(world, name, tasks) {
  const file = join(world.folder(), `${name}.jsonl`);
  writeFileSync(file, tasks.map((task) => `${JSON.stringify(task)}\n`).join(""));
  return ["eval", file, "--pipeline", "fast"];
}

/** Scripts each model's turns by its name, and returns the flag that measures them all. */
export function scriptModels(world, turns) {
  const implementer = (request) => {
    const reply = turns[request.body.model][request.turn] ?? submit();
    return typeof reply === "function" ? reply(request) : reply;
  };
  world.script({ implementer });
  return [
    "--model",
    Object.keys(turns)
      .map((name) => `openai-chat/${name}`)
      .join(","),
  ];
}

export const verdictsOf = ({ runs }) => runs.map(({ verdict }) => verdict);
