import { cpSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { startOf } from "../../infra/system/processes.ts";
import { append, expectFourTurnsDone, turnsOf } from "../support/fleet.js";
import { until } from "../support/processes.js";
import { BROKEN, MEND, TASK } from "../support/projects.js";
import { byTurn, held, submit } from "../support/script.js";
import { findings } from "../support/team.js";
import { waitingTest } from "../support/world.js";

const EVERYTHING = /./;
const [COMMITS, JOURNALS] = [/^OBJ_/, /JOURNALS/];

/** Notes what NATS has on disk. Returns a power cut, after which these streams are as they are now. */
async function lastSync(world, streams) {
  const { temporal, nats, workers } = await world.json(["up"]);
  const [folder, copy] = [join(world.home, "stack/nats/jetstream/$G/streams"), world.folder("synced")];
  process.kill(nats.pid, "SIGSTOP");
  cpSync(folder, copy, { recursive: true });
  process.kill(nats.pid, "SIGCONT");
  return async () => {
    const all = [...workers, temporal, nats];
    for (const { pid } of all) process.kill(pid, "SIGKILL");
    await until("their end", () => !all.some(({ pid }) => startOf(pid)));
    for (const name of readdirSync(copy).filter((each) => streams.test(each))) {
      rmSync(join(folder, name), { recursive: true });
      cpSync(join(copy, name), join(folder, name), { recursive: true });
    }
    rmSync(join(world.home, "work/objects"), { recursive: true });
  };
}

/** The first request for `reply` waits until `gate` is released. */
function once(gate, reply) {
  let times = 0;
  return () => (times++ ? reply : gate.reply());
}

/** The last sync is before the second reply, and the power goes at the `last` request, or after the run's end. */
async function cutPower(world, streams, last) {
  const [second, doomed] = [held(), held()];
  const [implementer, reviewer] = ["implementer", "reviewer"].map(
    (role) => (reply) => (role === last ? once(doomed, reply) : () => reply),
  );
  world.given(BROKEN);
  world.script({
    implementer: byTurn(MEND, once(second, append("one")), append("two"), implementer(submit())),
    reviewer: reviewer(findings()),
  });
  const { id } = await world.json(["run", TASK, "--pipeline", "fast", "--with", "reviewer", "--detach"]);
  await second.asked;
  const cut = await lastSync(world, streams);
  second.release(append("one"));
  await (last ? doomed.asked : world.text(["wait", id]));
  await cut();
  world.requests.length = 0;
  return world.json(["wait", id]);
}

for (const [what, streams] of Object.entries({ "all streams": EVERYTHING, commits: COMMITS, journals: JOURNALS })) {
  waitingTest(`an agent goes on from what is left, when ${what} lose their newest writes`, async (world) => {
    expectFourTurnsDone(world, await cutPower(world, streams, "implementer"), [1, 2, 3, 0]);
  });
}

waitingTest("a run goes back to a finished stage whose commit is lost", async (world) => {
  const run = await cutPower(world, EVERYTHING, "reviewer");
  expectFourTurnsDone(world, run, [1, 2, 3, 0]);
  expect((await world.events(run)).map(({ text }) => text).join()).toContain("goes back to what is left");
});

waitingTest("a run whose end is lost with its commits is done again, and nobody waits for ever", async (world) => {
  const run = await cutPower(world, EVERYTHING);
  expectFourTurnsDone(world, run, [1, 2, 3, 0]);
  expect(await world.text(["diff", run.id])).toContain("+two");
});

waitingTest("a run whose end alone is lost gets it back from Temporal", async (world) => {
  expect([(await cutPower(world, /waggle_runs/)).verified, turnsOf(world)]).toEqual([true, []]);
});
