import { join } from "node:path";
import { expect } from "vitest";
import { append, askerOf, expectFourTurnsDone, Fleet, fourTurns, metricOf } from "../support/fleet.js";
import { CREDENTIALS, hold, inside, Network, sh } from "../support/machines.js";
import { until } from "../support/processes.js";
import { BROKEN, config, PLAIN, TASK } from "../support/projects.js";
import { Repository } from "../support/repository.js";
import { bash, byTurn, write } from "../support/script.js";
import { componentOf, FEATURE, givenTeam, plan, requestsOf } from "../support/team.js";
import { checkNamed, waitingTest } from "../support/world.js";

/** A laptop and two workers with one slot each. `waggle` runs on the laptop, in a repository on its disk. */
async function openCluster(world) {
  const network = await Network.open(world);
  const names = ["laptop", "east", "west"];
  const [laptop, ...machines] = await network.machines(names);
  const fleet = new Fleet(world, network.env);
  const homeOn = ({ disk }) => ({ WAGGLE_HOME: join(disk, "home") });
  const start = async (machine) =>
    Object.assign(
      await fleet.worker(machine.name, { command: machine.command, flags: ["--slots", "1"], env: homeOn(machine) }),
      { machine },
    );
  const options = (env) => ({
    command: laptop.command,
    env: { ...network.env, ...homeOn(laptop), OPENAI_API_KEY: undefined, ...env },
  });
  const waggle = (args, code = 0) => world.json(["-C", world.repo.path, ...args], code, options());
  return { laptop, options, waggle, workers: await Promise.all(machines.map(start)) };
}

waitingTest(
  "a laptop and two workers with no disk in common work over TLS, also when one is cut off",
  async (world) => {
    const cluster = await openCluster(world);
    await finishesStandardRun(world, cluster);
    await losesNothingWhenCutOff(world, cluster);
  },
);

async function finishesStandardRun(world, { laptop, options, waggle, workers }) {
  const implementer = byTurn(async (request) => {
    await until("both to be at work", () => requestsOf(world, "implementer").length >= 2);
    return write(`${componentOf(request)}.js`, "// A module.\n");
  });
  givenTeam(world, { architect: () => plan(["alpha", "beta"]), implementer });
  const repo = Repository.create(join(laptop.disk, "repo"), world.env, { "README.md": "A project.\n" });
  const colleague = new Repository(join(laptop.disk, "clone"), world.env);
  repo.git("clone", "-q", ".", colleague.path);
  repo.commit({ "unpushed.txt": "Only here.\n", "waggle.yaml": config({ run: "test -f unpushed.txt" }) });
  world.repo = repo;
  for (const { machine } of workers) expect(sh(world, machine.enter, `ls -A "${laptop.disk}"`)).toBe("");

  const { id } = await waggle(["run", FEATURE, "--pipeline", "standard", "--yes", "--detach"]);
  await world.text(["logs", id, "--follow"], 0, options());
  const run = await waggle(["status", id]);
  expect([run.status, run.verified, repo.git("branch", "--list", "waggle/*")]).toEqual(["done", true, ""]);
  expect(new Set(requestsOf(world, "implementer").map(askerOf))).toEqual(new Set(["east", "west"]));
  expect(await waggle(["fetch", id])).toEqual({ id, branch: run.branch, head: run.head });
  await waggle(["fetch", id, "-C", colleague.path]);
  for (const clone of [repo, colleague]) expect(clone.changed(run)).toEqual(["alpha.js", "beta.js"]);
  expect((await waggle(["fleet", "status"])).workers.map(({ host }) => host).sort()).toEqual(["east", "west"]);

  const wrong = [
    [{ NATS_PASSWORD: "wrong" }, /NATS.*Authorization/is],
    [{ NATS_CERT: undefined, NATS_KEY: undefined }, /Cannot connect to NATS/],
    [{ NATS_CA: undefined }, /NATS.*certificate/s],
    [{ TEMPORAL_API_KEY: "wrong" }, /Temporal.*API key/s],
  ];
  for (const [env, cause] of wrong) {
    expect(await world.waggle(["fleet", "status"], options(env))).toMatchObject({
      code: 2,
      err: expect.stringMatching(cause),
    });
  }
  for (const { err } of workers) expect(err).not.toContain(CREDENTIALS.NATS_PASSWORD);
}

async function losesNothingWhenCutOff(world, { laptop, waggle, workers }) {
  world.repo = Repository.create(join(laptop.disk, "other"), world.env, BROKEN);
  const begin = async (server) => {
    const third = fourTurns();
    world.script({ implementer: third.script });
    const following = waggle(["run", TASK, "--pipeline", "fast"]);
    await third.asked;
    const [busy, other] = askerOf(world.requests[2]) === "east" ? workers : workers.toReversed();
    return { third, following, busy, other, reconnect: busy.machine.cut(server) };
  };

  const first = await begin("nats");
  first.third.release(append("two"));
  await until("the worker to notice", () => first.busy.err.includes("NATS is away"));
  first.reconnect();
  expectFourTurnsDone(world, await first.following, [0, 1, 2, 3]);

  const second = await begin("temporal");
  await until(
    "the other worker to take the step",
    () => second.other.err.includes(`waiting for ${second.busy.id}`),
    120_000,
  );
  second.third.release(append("two"));
  expectFourTurnsDone(world, await second.following, [0, 1, 2, 3]);
  expect(askerOf(world.requests[3])).toBe(second.other.name);
}

waitingTest("a full disk fails the step that filled it, and the worker lives", async (world) => {
  const [fleet, disk] = [await Fleet.on(world), world.folder("small")];
  const enter = inside(await hold(world, ["unshare", "--map-root-user", "--mount"]), "--mount");
  sh(world, enter, `mount -t tmpfs -o size=40m none "${disk}"`);
  const worker = await fleet.worker("small", { command: [...enter, ...world.command], env: { WAGGLE_HOME: disk } });
  const fill = "cat /dev/zero > /tmp/zeros";
  const run = (code) => fleet.json(["run", TASK, "--pipeline", "fast"], code);

  const files = { "waggle.yaml": config({ run: `test ! -f a.txt || ${fill}` }, { limits: { repairs: 0 } }) };
  const repo = world.given(files, write("a.txt", "a"), bash(fill), append("after"));
  const filled = await run(1);
  expect([world.results[1], checkNamed(filled, "test").detail]).toEqual(
    Array(2).fill(expect.stringContaining("filled the worker's disk")),
  );
  expect(repo.changed(filled)).toEqual(["a.txt", "log.txt"]);

  world.given(PLAIN, write("a.txt", "a"));
  sh(world, enter, `cat /dev/zero > "${disk}/someone else's" 2>/dev/null || true`);
  const failed = await run(1);
  expect(failed.reason).toMatchObject({ code: "disk", message: expect.stringContaining("The disk is full") });
  sh(world, enter, `rm "${disk}/someone else's"`);
  expect([(await fleet.json(["resume", failed.id])).verified, worker.exitCode]).toEqual([true, null]);
  expect(await metricOf(worker, "waggle_slots_used")).toBe(0);
});
