import { expect, test } from "vitest";
import { until } from "../support/processes.js";
import { PLAIN } from "../support/projects.js";
import { byTurn, held, write } from "../support/script.js";
import { givenTeam, messagesOf, runAs } from "../support/team.js";
import { useWorld } from "../support/world.js";

const world = useWorld();

test("reprioritize moves a run to the front of the queue", async () => {
  const busy = held();
  const A = write("a.txt", "a\n");
  givenTeam(world, { implementer: byTurn(({ run }) => (run === world.requests[0].run ? busy.reply() : A)) }, PLAIN);
  await world.text(["up", "--workers", "0"]);
  const worker = world.start(["worker", "--pool", "narrow", "--slots", "1"]);
  await until("the worker", () => worker.err.includes('"ready"'));
  const start = () => runAs(world, "fast", 0, "--detach", "--pool", "narrow");
  await start();
  await busy.asked;
  const [earlier, later] = [await start(), await start()];
  await until("both to be queued", async () => (await messagesOf(world, later)).length > 1);
  const send = (...args) =>
    world.waggle(["channel", "send", later.id, "Urgent", "--as", "ada", "--type", "reprioritize", ...args]);
  expect((await send("--data", '{"priority": 9}')).err).toContain("no priority 9");
  await send();
  busy.release(A);
  const ended = [await world.json(["wait", later.id]), await world.json(["wait", earlier.id])];
  expect(ended.map(({ priority }) => priority)).toEqual([1, 3]);
  const order = [...new Set(world.requests.map(({ run }) => run))];
  expect(order.slice(1)).toEqual([later.id, earlier.id]);
});
