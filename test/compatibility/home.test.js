import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { Connection } from "../../infra/bus/connection.ts";
import { STREAMS } from "../../infra/bus/layout.ts";
import { natsSettings } from "../../infra/bus/settings.ts";
import { FORMAT } from "../../schemas/format.ts";
import { openStored, recordsOf, SCRIPTS, versions } from "../support/fixture.js";
import { turnsOf } from "../support/fleet.js";
import { until } from "../support/processes.js";
import { useWorld } from "../support/world.js";

const world = useWorld({ fresh: true });

test.each(versions())("a home of version %s opens whole, and its open runs go on", async (version) => {
  world.script(SCRIPTS);
  const printed = await openStored(world, version, "tasks");
  for (const { args, out } of printed)
    expect(recordsOf(await world.text(args)), `${args}`).toMatchObject(recordsOf(out));

  const ids = Object.fromEntries(recordsOf(printed[0].out).map(({ id, title }) => [title, id]));
  await world.text(["up"]);
  await world.text(["approve", ids.waiting]);
  await world.text(["resume", ids.failed, "--max-calls", "10", "--detach"]);
  for (const title of ["waiting", "failed", "running"]) {
    const run = await world.json(["wait", ids[title]]);
    await world.text(["fetch", run.id]);
    expect([run.verified, `${world.repo.delivered(run, "log.txt")}`]).toEqual([true, "one\ntwo\nthree\n"]);
    if (title !== "waiting") expect(turnsOf(world, run)).toEqual([2, 3]);
  }
  expect(world.requests.map(({ role }) => role)).not.toContain("architect");

  // Their GitHub is gone, which the daemon says at its next poll, and which does not end the following.
  const { error } = await until("a poll", async () =>
    (await world.json(["daemon", "status"])).find(({ error }) => error),
  );
  expect(error).toContain("this worker's GitHub is");
  await world.text(["cancel", ids.following]);
  expect(await world.json(["wait", ids.following], 4)).toMatchObject({ pullRequest: { number: 2, state: "open" } });
});

test("what a newer version has stored is refused, and left as it is", async () => {
  const { nats } = await world.json(["up", "--workers", "0"]);
  await world.text(["list"]);
  const connection = await Connection.open(natsSettings(nats.url), 30_000);
  const metadata = { format: `${FORMAT + 1}` };
  await connection.manager.streams.update(STREAMS.events, { metadata }).finally(() => connection.nats.close());
  expect(await world.refused(["list"])).toMatch(/What NATS holds was stored by a newer Waggle.*Upgrade/);

  const file = join(world.home, "stack/state.json");
  const state = readFileSync(file, "utf8");
  const newer = JSON.stringify({ ...JSON.parse(state), format: FORMAT + 1 });
  writeFileSync(file, newer);
  const [refusal, after] = [await world.waggle(["up"]), readFileSync(file, "utf8")];
  writeFileSync(file, state);
  expect([refusal.code, refusal.err, after]).toEqual([2, expect.stringContaining("newer Waggle"), newer]);
});
