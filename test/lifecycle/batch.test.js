import { expect, test } from "vitest";
import { backlog, byTaskId, requestsFor, runOf, SCRIPTS, statusesOf } from "../support/batches.js";
import { bash, byTurn, submit, write } from "../support/script.js";
import { requestsOf } from "../support/team.js";
import { useWorld } from "../support/world.js";

const world = useWorld();

test("two changes that pass alone and fail together are caught: left out while that lasts, and mended on a resume", async () => {
  const repo = world.given(SCRIPTS);
  const implementer = byTaskId({
    rename: [bash("sed -i s/greet/welcome/ lib.sh test/lib.sh"), submit({ decisions: ["The name is welcome."] })],
    shout: write("test/shout.sh", '. ./lib.sh; test "$(greet | tr a-z A-Z)" = HELLO\n'),
    after: bash("cp test/lib.sh test/after.sh"),
  });
  world.script({ implementer, fixer: byTurn(submit({ resolutions: [] })) });
  const file = backlog(world, "Rename greet", "Shout a greeting", {
    task: "After both",
    dependsOn: ["rename", "shout"],
  });

  const failed = await world.json(["batch", file], 1);
  const [merged, leftOut] = ["merged", "left-out"].map((is) => failed.tasks.find(({ status }) => status === is));
  expect([failed.reason.code, failed.verified, statusesOf(failed).after]).toEqual(["checks", true, "blocked"]);
  expect(failed.children.toSorted()).toEqual([merged.run, leftOut.run].sort());
  expect(repo.changed(failed)).toEqual(repo.changed({ ...failed, branch: `waggle/${merged.run}` }));
  expect(await world.json(["status", leftOut.run])).toMatchObject({
    verified: true,
    parent: failed.id,
    branch: `waggle/${leftOut.run}`,
  });
  expect(requestsOf(world, "fixer")[0].text).toMatch(/Together they fail the checks.*greet: not found/s);
  expect(requestsFor(world, "shout").at(-1).text).not.toMatch(/Rename|After both/);
  expect(await world.text(["report"])).toMatch(
    new RegExp(`What did not.*left-out.*waggle/${leftOut.run}.*It needs ${leftOut.id}`, "s"),
  );

  world.script({
    implementer,
    fixer: byTurn(bash("sed -i s/greet/welcome/ test/shout.sh"), submit({ resolutions: [] })),
  });
  const run = await world.json(["resume", failed.id]);
  expect([run.verified, Object.values(statusesOf(run))]).toEqual([true, ["merged", "merged", "merged"]]);
  expect(repo.changed(run)).toEqual(["lib.sh", "test/after.sh", "test/lib.sh", "test/shout.sh"]);
  expect(repo.delivered(run, "test/after.sh").toString()).toMatch("welcome");
  expect(new Set(requestsOf(world, "implementer").map((request) => request.run))).toEqual(
    new Set([runOf(run, "after")]),
  );
  expect(requestsFor(world, "after")[0].text).toMatch("The name is welcome.");
  expect(requestsFor(world, "after")[0].text).not.toMatch(/Rename greet|Shout a/);
  expect(run.usage.calls).toBe(failed.usage.calls + world.requests.length);
});

test("a batch that could not run is refused before anything starts", async () => {
  world.given(SCRIPTS);
  const refusalOf = (...tasks) => world.refused(["batch", backlog(world, ...tasks)]);
  expect(await refusalOf({ task: "A", dependsOn: ["b"] }, { task: "B", dependsOn: ["a"] })).toMatch(
    "cycle: a needs b needs a",
  );
  expect(await refusalOf({ task: "A", pipeline: "batch" })).toMatch('There is no pipeline "batch"');
  expect(await world.refused(["batch"])).toMatch("--issues");
});
