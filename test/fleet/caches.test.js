import { expect, test } from "vitest";
import { collectRuns } from "../../infra/bus/retention.ts";
import { isSetupBlob, storedSetups } from "../../infra/bus/setup-store.ts";
import { DEFAULT_KEEP } from "../../schemas/home-config.ts";
import { outcomesOf, useCaches } from "../support/caches.js";
import { config } from "../support/projects.js";
import { bash, byTurn, write } from "../support/script.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const caches = useCaches(world);

test("a second worker gets a hit, inspect says why, and an agent's branch only reads", async () => {
  const { bus, fleet } = caches;
  const [one, two] = await caches.startWorkers();
  const setup = "mkdir deps; { cat sch*; echo $RANDOM$RANDOM; } > deps/made; ln -s deps link; touch ~/tool";
  const files = { "package.json": "{}", "schema.txt": "schema ", "notes.txt": "" };
  const repo = world.given(
    { ...files, "waggle.yaml": config({ run: "test -f link/made -a -f ~/tool" }, { setup }) },
    bash("cat link/made | tee a.txt"),
  );
  const first = await caches.runOn("one");
  expect(outcomesOf(await caches.entriesOf(first, 2))).toEqual(["miss", "stored"]);
  const [made] = world.results;

  world.script({ implementer: byTurn(bash("cat link/made"), write("package.json", '{ "private": true }')) });
  const second = await caches.runOn("two");
  expect([second.verified, world.results[0]]).toEqual([true, made]);
  expect(await caches.entriesOf(second, 3)).toMatchObject([
    { outcome: "hit", source: "store", worker: two.id, maker: { worker: one.id, run: first.id, commit: first.base } },
    { outcome: "miss", differences: [{ input: "file package.json" }] },
    { outcome: "withheld", text: expect.stringMatching(/own branch, which only reads/) },
  ]);
  expect(await world.text(["cache", "inspect"], 0, fleet.client)).toMatch(
    new RegExp(
      `^hit .*\n.*reused from the store.* by ${first.id} on ${one.id} .*\nmiss .*\n.*package.json has changed`,
    ),
  );

  const plan = await fleet.json(["cache", "plan", "new/package.json", "schema.txt", "notes.txt"]);
  expect([plan.effect, ...plan.paths.map(({ effect }) => effect)].join(" ")).toBe(
    "invalidates invalidates invalidates keeps",
  );
  expect(await world.text(["cache", "warm", "--base", second.head], 2, fleet.client)).toBe("");
  expect(await storedSetups(bus)).toHaveLength(1);

  repo.commit({ "schema.txt": "changed" });
  expect(await caches.entriesOf(await caches.warmOn("two"))).toMatchObject([
    { outcome: "miss", text: expect.stringMatching(/set-up read, file schema.txt has changed/) },
    { outcome: "stored" },
  ]);
  await collectRuns(bus, DEFAULT_KEEP, Date.now() + 86_400_000);
  expect(await storedSetups(bus)).toHaveLength(2);
  expect(await collectRuns(bus, DEFAULT_KEEP, Date.now() + 8 * 86_400_000)).toBe(0);
  expect([await storedSetups(bus), (await bus.blobs.names()).filter(isSetupBlob)]).toEqual([[], []]);
});
