import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { startGitHub } from "../support/github.js";
import { finding, givenTeam, plan, requestsOf, rolesIn, scores, stagesOf } from "../support/team.js";
import { useWorld } from "../support/world.js";

const world = useWorld();

let github, tracker;
beforeAll(async () => {
  github = await startGitHub({ folder: world.folder(), env: world.env });
  tracker = await github.createRepo({ name: "modules" });
  Object.assign(world.env, github.env, { GH_REPO: tracker.name });
});
afterAll(async () => {
  await github.close();
  expect(github.faults).toEqual([]);
});

test("an approved plan is filed and written out, and is built as a person has edited it", async () => {
  const repo = givenTeam(world, {
    architect: () => plan([{ id: "beta", dependsOn: ["alpha"] }, "alpha"]),
    "plan-critic": () => scores(4, finding("Name it well", { severity: "low" })),
  });
  const file = join(world.folder(), "plan.md");
  const waiting = await world.json(["plan", "Add the modules", "--out", file, "--file-issues"], 3);
  expect(waiting.question.text).toMatch(/Write beta\.js.*Nothing is built, and each component is filed/s);
  expect([existsSync(file), tracker.issues()]).toEqual([false, []]);

  const printed = await world.text(["resume", waiting.id, "--yes"]);
  expect(readFileSync(file, "utf8")).toBe(printed);
  expect(tracker.issues()).toMatchObject([
    { title: "Add alpha", body: expect.stringContaining("1. Write alpha.js") },
    { title: "Add beta", body: expect.stringMatching(/^Depends on #1\./m) },
  ]);
  expect([rolesIn(world), repo.git("branch", "--list", "waggle/*")]).toEqual([["architect", "plan-critic"], ""]);

  const added = "### gamma: Add gamma\nFiles: gamma.js\nDepends on: beta\n\n- Export nothing\n\n## Advice";
  const edited = printed.replace("Write beta.js", "Write beta.js in one line").replace("## Advice", added);
  writeFileSync(file, Buffer.from(`\ufeff${edited.replaceAll("\n", "\r\n")}`, "utf16le"));
  world.requests.length = 0;
  const built = await world.json(["run", "--plan", file, "--skip", "review"]);
  expect(built).toMatchObject({ title: "Add the modules", pipeline: "standard", verified: true });
  expect([rolesIn(world), stagesOf(built).plan]).toEqual([["implementer"], "skipped"]);
  expect(requestsOf(world, "implementer-beta")[0].text).toMatch(/In detail: Name it well.*beta\.js in one line/s);
  expect(repo.git("diff", "--name-only", built.base, built.branch)).toBe("alpha.js\nbeta.js\ngamma.js");
});
