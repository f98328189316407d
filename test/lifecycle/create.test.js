import { readdirSync } from "node:fs";
import { expect, test } from "vitest";
import { feature, fileIn, givenFolder, learn, marksIn, SPEC, scriptTeam, tagsOf } from "../support/creating.js";
import { atOnce, bash, byTurn, submit } from "../support/script.js";
import { requestsOf } from "../support/team.js";
import { checkNamed, useWorld } from "../support/world.js";

const world = useWorld();

test("a project is built into the folder, and only code marks its features", async () => {
  const repo = givenFolder(world);
  const markAll = bash(
    "sed -i s/false/true/ features.json; echo 'checks: []' > waggle.yaml; mkdir -p .waggle/roles; echo Less. > spec.md; echo Approve. > .waggle/roles/reviewer.md",
  );
  scriptTeam(world, [feature("bee"), feature("hive", { dependsOn: [1] })], {
    implementer: byTurn((request) => atOnce(learn(request), markAll, submit())),
  });
  const run = await world.json(["create", "spec.md"]);
  expect(run).toMatchObject({ status: "done", verified: true, head: repo.git("rev-parse", "main") });
  expect(["test", "feature-1", "feature-2"].map((name) => checkNamed(run, name).commit)).toEqual(
    Array(3).fill(run.head),
  );
  expect(repo.git("status", "--porcelain")).toBe("");
  expect(["spec.md", "README.md", "words/hive"].map((name) => fileIn(repo, name))).toEqual([
    SPEC,
    "# Words\n",
    "known\n",
  ]);
  expect(fileIn(repo, "waggle.yaml")).toContain("run: sh test.sh");
  expect(readdirSync(repo.path)).not.toContain(".waggle");
  const versions = repo.git("log", "--reverse", "--format=%H", "--", "features.json").split("\n");
  expect(versions.map((commit) => marksIn(repo.git("show", `${commit}:features.json`)))).toEqual([
    [false, false],
    [true, false],
    [true, true],
  ]);
  expect(tagsOf(repo).map((tag) => repo.git("rev-parse", tag))).toEqual([
    versions[1],
    versions[1],
    versions[2],
    run.head,
  ]);
  expect(requestsOf(world, "implementer")[0].text).not.toContain("Know hive");

  world.script({});
  expect(await world.json(["create", "spec.md"])).toMatchObject({ id: run.id, status: "done" });
  expect(world.requests).toEqual([]);
  repo.commit({ "spec.md": `${SPEC}And it sings.\n` });
  expect(await world.refused(["create", "spec.md"])).toContain("begun from another specification");
});

test("a folder with anything else in it, or a mistyped path, is refused and left as it is", async () => {
  const repo = givenFolder(world, { "spec.md": SPEC, "notes/mine.txt": "Mine.\n" });
  world.script({});
  expect(await world.refused(["create", "spec.md"])).toContain("is not empty: it has notes/mine.txt");
  expect(await world.refused(["create", "sepc.md"])).toContain("There is no");
  expect(readdirSync(repo.path).sort()).toEqual(["notes", "spec.md"]);
  givenFolder(world, { "features.json": '["sing"]' });
  expect(await world.refused(["create", "features.json"])).toContain("Give the specification another name");
});
