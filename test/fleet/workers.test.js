import { cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { removeFolder } from "../../infra/system/files.ts";
import { packagePath } from "../../infra/system/home.ts";
import { append, askerOf, expectFourTurnsDone, Fleet, givenFourTurns, readinessOf } from "../support/fleet.js";
import { longSleep, processesIn, until } from "../support/processes.js";
import { config } from "../support/projects.js";
import { byTurn, write } from "../support/script.js";
import { FEATURE, finding, findings, givenTeam, plan, resolving } from "../support/team.js";
import { waitingTest } from "../support/world.js";

const keyOf = ({ agent, turn }) => `${agent} ${turn}`;

waitingTest("a worker killed in any stage is followed by one with an empty disk, to the same tree", async (world) => {
  const fleet = await Fleet.on(world);
  const [stalls, cutShort] = [new Set(), []];
  const stalling = (script) => (request) => {
    if (!stalls.delete(keyOf(request))) return script(request);
    cutShort.push(keyOf(request));
    return new Promise(() => {});
  };
  const team = {
    architect: stalling(() => plan([{ id: "alpha", files: ["alpha.js", "log.txt"] }])),
    implementer: stalling(byTurn(append("one"), write("alpha.js", "// A module.\n"), append("two"))),
    reviewer: stalling(({ turn }) => (turn ? findings() : findings(finding("It is short")))),
    fixer: stalling(resolving("fixed", append("three"))),
  };
  const run = () => fleet.json(["run", FEATURE, "--pipeline", "standard", "--yes", "--skip", "security-reviewer"]);
  const check = longSleep();
  let worker = await fleet.worker("worker-0");
  const repo = givenTeam(world, team, { "waggle.yaml": config({ run: "true" }) });
  const calm = await run();
  const calmRequests = world.requests.splice(0).map(keyOf);

  // The check waits only in the sandbox of the worker that has this folder on its PATH.
  const slowPath = { PATH: `${world.env.PATH}:${world.folder("slow")}` };
  repo.write({
    "waggle.yaml": config({ run: `if [ -f alpha.js ] && [[ $PATH = *slow* ]]; then ${check.command}; fi` }),
  });
  for (const key of ["architect 0", "implementer-alpha 2", "reviewer 0", "fixer-1 1"]) stalls.add(key);
  const ending = run();
  const points = [1, 2, "check", 3, 4];
  for (const [index, point] of points.entries()) {
    await until(`point ${point}`, () => (point === "check" ? check.running() : cutShort.length === point), 120_000);
    const disk = join(world.root, worker.name);
    worker.kill("SIGKILL");
    await until("the end of all its processes", () => processesIn(disk).length === 0 && !check.running());
    await removeFolder(disk);
    worker = await fleet.worker(`worker-${index + 1}`, { env: points[index + 1] === "check" && slowPath });
  }
  const stormy = await ending;
  const treeOf = ({ branch }) => repo.git("rev-parse", `${branch}^{tree}`);
  expect([stormy.verified, treeOf(stormy), stormy.usage.calls]).toEqual([true, treeOf(calm), calm.usage.calls]);
  expect(repo.delivered(stormy, "log.txt").toString()).toBe("one\ntwo\nthree\n");
  expect(world.requests.map(keyOf).sort()).toEqual([...calmRequests, ...cutShort].sort());
});

waitingTest("a thawed worker drops its request and asks for no more", async (world) => {
  const fleet = await Fleet.on(world);
  const old = await fleet.worker("old");
  const third = givenFourTurns(world);
  const { id } = await fleet.start();
  await third.asked;
  old.kill("SIGSTOP");
  await fleet.worker("new");
  expect((await fleet.json(["fleet", "status"])).workers.map(({ status }) => status)).toEqual(["silent", "ready"]);
  await until("the new worker's turn", () => world.requests.length > 3, 120_000);
  old.kill("SIGCONT");
  await until("the old request's end", () => world.requests[2].closed);
  const run = await fleet.json(["wait", id]);
  expectFourTurnsDone(world, run, [0, 1, 2, 2, 3]);
  expect([run.usage.calls, world.requests.map(askerOf).join()]).toEqual([4, "old,old,old,new,new"]);
  old.kill("SIGTERM");
  expect((await old.ended).code).toBe(0);
  expect(old.err.trim().split("\n").map(JSON.parse)).toContainEqual(
    expect.objectContaining({ run: id, agent: "implementer" }),
  );
});

waitingTest("a new version takes a run over, and keeps the prompt that its conversation began with", async (world) => {
  const next = world.folder("next");
  for (const name of ["dist", "agents/roles", "infra/sandbox", "infra/workspace"]) {
    cpSync(packagePath(name), join(next, name), { recursive: true });
  }
  symlinkSync(packagePath("node_modules"), join(next, "node_modules"));
  const manifest = JSON.parse(readFileSync(packagePath("package.json"), "utf8"));
  writeFileSync(join(next, "package.json"), JSON.stringify({ ...manifest, version: "99.0.0" }));
  writeFileSync(join(next, "agents/roles/implementer.md"), "A new rule.\n", { flag: "a" });

  const fleet = await Fleet.on(world);
  const old = await fleet.worker("old");
  const third = givenFourTurns(world);
  const { id } = await fleet.start();
  await third.asked;
  await fleet.worker("new", { command: [process.execPath, join(next, "dist/waggle.js")] });
  old.kill("SIGTERM");
  const versions = async () =>
    (await fleet.json(["fleet", "status"])).workers.map((each) => `${each.version} ${each.status}`);
  await until("the hand-over", async () => (await readinessOf(old)) === 503);
  expect(await versions()).toEqual([`${manifest.version} draining`, "99.0.0 ready"]);
  third.release(append("two"));
  expectFourTurnsDone(world, await fleet.json(["wait", id]), [0, 1, 2, 3]);
  expect([(await old.ended).code, askerOf(world.requests[3])]).toEqual([0, "new"]);
  expect(world.requests[3].system).toBe(world.requests[0].system);
  await fleet.json(["run", FEATURE, "--pipeline", "fast"]);
  expect(world.requests.at(-1).system).toContain("A new rule.");
});
