import { cpSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { startOf } from "../../infra/system/processes.ts";
import { append, byTask, expectFourTurnsDone, once } from "../support/fleet.js";
import { until } from "../support/processes.js";
import { BROKEN, MEND } from "../support/projects.js";
import { byTurn, held, submit } from "../support/script.js";
import { findings } from "../support/team.js";
import { waitingTest } from "../support/world.js";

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

/** A run whose second reply comes after the last sync, and which is at the request of `last`, or done, at the cut. */
function runUpTo(last) {
  const [second, doomed] = [held(), held()];
  const replyOf = (role, reply) => (role === last ? once(doomed, reply) : () => reply);
  const implementer = byTurn(MEND, once(second, append("one")), append("two"), replyOf("implementer", submit()));
  return { second, doomed, implementer, reviewer: replyOf("reviewer", findings()) };
}

/** `expected` has the turns that are asked for after the cut, by how far the run had come. */
async function cutPower(world, streams, expected) {
  const runs = Object.keys(expected).map((last) => ({ last, ...runUpTo(last) }));
  const scriptOf = (role) => byTask(Object.fromEntries(runs.map((run) => [run.last, run[role]])));
  world.given(BROKEN);
  world.script({ implementer: scriptOf("implementer"), reviewer: scriptOf("reviewer") });
  for (const run of runs) {
    run.id = (await world.json(["run", run.last, "--pipeline", "fast", "--with", "reviewer", "--detach"])).id;
    await run.second.asked;
  }
  const cut = await lastSync(world, streams);
  for (const { second } of runs) second.release(append("one"));
  await Promise.all(runs.map(({ id, last, doomed }) => (last === "done" ? world.text(["wait", id]) : doomed.asked)));
  await cut();
  world.requests.length = 0;
  for (const { id, last } of runs) {
    expectFourTurnsDone(world, await world.json(["wait", id]), expected[last]);
    expect(await world.text(["diff", id])).toContain("+two");
  }
}

waitingTest("all streams lose their newest writes, and runs are redone from what is left", (world) =>
  cutPower(world, /./, { implementer: [1, 2, 3, 0], reviewer: [1, 2, 3, 0], done: [1, 2, 3, 0] }),
);

waitingTest("commits are lost, and a command whose reply is journaled is run again", (world) =>
  cutPower(world, /^OBJ_/, { implementer: [2, 3, 0], reviewer: [2, 3, 0] }),
);

waitingTest("journals and run states are lost, and an ended run gets its end back from Temporal", (world) =>
  cutPower(world, /JOURNALS|waggle_runs/, { implementer: [1, 2, 3, 0], done: [] }),
);
