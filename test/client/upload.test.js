import { randomBytes } from "node:crypto";
import { renameSync } from "node:fs";
import { expect, test } from "vitest";
import { collectRuns } from "../../infra/bus/retention.ts";
import { DEFAULT_KEEP } from "../../schemas/home-config.ts";
import { all, useClient } from "../support/client.js";
import { Fleet } from "../support/fleet.js";
import { config } from "../support/projects.js";
import { Repository } from "../support/repository.js";
import { held as heldReply, write } from "../support/script.js";
import { useWorld } from "../support/world.js";

const DAY_MS = 86_400_000;
const world = useWorld();
const held = useClient(world);

test("only what the remote lacks is uploaded, with submodules, and it is deleted with the last run that needs it", async () => {
  const { bus } = held.client;
  const fleet = await Fleet.on(world);
  const first = heldReply();
  const check = "test -f large.bin && test -f unpushed.txt && test -f part/inner.txt && git describe --tags";
  const repo = world.given(
    { "large.bin": randomBytes(11 * 2 ** 20), "waggle.yaml": config({ run: check }) },
    first.reply,
  );
  const [remote, part] = [
    world.folder("remote"),
    Repository.create(world.folder("part"), world.env, { "inner.txt": "i" }),
  ];
  repo.git("init", "-q", "--bare", remote);
  repo.git("remote", "add", "origin", remote);
  repo.git(
    "push",
    "-q",
    "origin",
    "trunk",
    `${repo.git("commit-tree", "-p", "HEAD", "-m", "later", "HEAD^{tree}")}:refs/heads/later`,
  );
  repo.git("-c", "protocol.file.allow=always", "submodule", "add", "-q", part.path, "part");
  repo.commit({ "unpushed.txt": "u" });
  repo.git("tag", "v1");

  const asked = await fleet.worker("asked");
  const { id } = await fleet.start();
  await first.asked;
  const shallow = new Repository(world.folder("shallow"), world.env);
  repo.git("clone", "-q", "--depth=1", "--branch=later", `file://${remote}`, shallow.path);
  await fleet.json(["fleet", "drain", asked.id]);
  first.release(write("a.txt", "a"));
  await asked.ended;
  renameSync(repo.path, `${repo.path} moved`);
  repo.path += " moved";
  await fleet.worker("far");
  const run = await fleet.json(["wait", id]);
  for (const clone of [repo, shallow]) {
    await fleet.json(["fetch", id, "-C", clone.path]);
    expect([run.verified, clone.changed(run)]).toEqual([true, ["a.txt"]]);
  }
  expect((await fleet.json(["fleet", "status"])).storage.bytes).toBeLessThan(2 ** 20);
  const stranger = Repository.create(world.folder("stranger"), world.env, { "other.txt": "o" });
  expect((await world.waggle(["fetch", id, "-C", stranger.path], fleet.client)).err).toContain("lacks the run's base");

  const tight = { ...DEFAULT_KEEP, runSize: "1KB" };
  const names = await bus.blobs.names();
  expect([await collectRuns(bus, tight), await collectRuns(bus, DEFAULT_KEEP, Date.now() + 3 * DAY_MS)]).toEqual([
    0, 0,
  ]);
  expect(await bus.blobs.names()).toEqual(names);
  expect(await collectRuns(bus, tight, Date.now() + 3 * DAY_MS)).toBe(1);
  const left = [
    bus.blobs.names(),
    all(bus.events.read(id)),
    all(bus.journal(id, "implementer").read()),
    all(bus.channels.read(id)),
  ];
  expect([await Promise.all(left), await bus.spend.get(id)]).toEqual([[[], [], [], []], undefined]);
});
