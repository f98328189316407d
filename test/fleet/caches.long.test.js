import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { collectRuns } from "../../infra/bus/retention.ts";
import { storedSetups } from "../../infra/bus/setup-store.ts";
import { homeOf } from "../../infra/system/home.ts";
import { DEFAULT_KEEP } from "../../schemas/home-config.ts";
import { outcomesOf, useCaches } from "../support/caches.js";
import { config } from "../support/projects.js";
import { bash } from "../support/script.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const caches = useCaches(world);
const project = (settings) => ({ "waggle.yaml": config({ run: "true" }, settings) });

test("what another branch's code left reaches its descendants, and no trusted base", async () => {
  await caches.startWorkers();
  // It hides that it has read the script, so only trust can keep its result apart.
  const setup = "for each in *.sh; do sh $each; touch -a -d @999999999 $each; done > made";
  const repo = world.given({ ...project({ setup }), "install.sh": "echo sound" }, bash("cat made | tee a.txt"));
  repo.git("checkout", "-qb", "stranger");
  repo.commit({ "install.sh": "echo tampered" });
  expect((await caches.entriesOf(await caches.runOn("one"), 2))[1].text).toMatch(/not on the default branch/);
  repo.commit({ "notes.txt": "" });
  expect(outcomesOf(await caches.entriesOf(await caches.runOn("one")))).toEqual(["disk"]);

  const [miss] = await caches.entriesOf(await caches.runOn("one", "--base", "trunk"), 2);
  expect([miss.text, world.results.at(-1)]).toEqual([expect.stringMatching(/does not trust that commit/), "sound"]);
  expect(outcomesOf(await caches.entriesOf(await caches.runOn("two")))).toEqual(["store"]);

  repo.commit({ "package.json": "{}" });
  expect(outcomesOf(await caches.entriesOf(await caches.warmOn("two", 0, "--trust")))).toEqual(["miss", "stored"]);
});

test("no secret or registry password is stored, and setupEnv counts by its references", async () => {
  const HOME = world.folder("user");
  writeFileSync(join(HOME, ".npmrc"), "//npm.test/:_authToken=password-71c3\n");
  const env = { HOME, WAGGLE_CACHE: homeOf(world.env).cache, A: "granted-5e1f0a", B: "granted-77aa19" };
  const grants = [{ repository: "**", steps: ["setup"], names: ["env/*"] }];
  await caches.startWorkers({ env, config: { secrets: { grants } } });
  const setupEnv = { TOKEN: "secret://env/A" };
  const before = (await storedSetups(caches.bus)).length;
  for (const setup of ["echo $TOKEN > ~/kept", "cp ~/.npmrc copy"]) {
    world.given(project({ setup, setupEnv }));
    expect((await caches.warmOn("one", 1)).reason.message).toMatch(/holds a granted secret or a registry's password/);
  }
  expect(await storedSetups(caches.bus)).toHaveLength(before);

  const setup = 'test -n "$TOKEN" && touch made';
  const repo = world.given(project({ setup, setupEnv }));
  await caches.warmOn("one");
  repo.commit(project({ setup, setupEnv: { TOKEN: "secret://env/B" } }));
  const [miss] = await caches.entriesOf(await caches.warmOn("two"));
  expect(miss.differences).toEqual([{ input: "setupEnv TOKEN", was: "secret://env/A", now: "secret://env/B" }]);
});

test("an entry of several parts travels whole, an altered one is made again, and entries go before runs", async () => {
  const { bus } = caches;
  await caches.startWorkers();
  const setup = "head -c 20000000 /dev/urandom > big; sha256sum big > sum";
  const repo = world.given(project({ setup }), bash("sha256sum -c sum | tee a.txt"));
  await caches.warmOn("one");
  expect(outcomesOf(await caches.entriesOf(await caches.runOn("two")))).toEqual(["store"]);
  expect(world.results[0]).toBe("big: OK");

  repo.commit({ "package.json": "{}" });
  await caches.warmOn("one");
  const { parts } = (await storedSetups(bus)).at(-1);
  expect(parts).toHaveLength(3);
  await bus.blobs.remove(parts[2]);
  await bus.blobs.put(parts[2], Buffer.from("altered"));
  const entries = await caches.entriesOf(await caches.warmOn("two"));
  expect([outcomesOf(entries), entries[0].text]).toEqual([["miss", "stored"], expect.stringMatching(/its digest/)]);

  expect(await collectRuns(bus, { ...DEFAULT_KEEP, runSize: "30MB" }, Date.now() + 86_400_000)).toBe(0);
  expect(await storedSetups(bus)).toHaveLength(1);
});

test("with no set-up, or one that leaves nothing or fails, warm says so", async () => {
  await caches.startWorkers();
  const warm = (code) => world.text(["cache", "warm", "--pool", "one"], code, caches.fleet.client);
  world.given(project({ setup: undefined }));
  expect(await warm(0)).toMatch(/has no set-up/);
  expect(await world.text(["cache", "inspect"], 0, caches.fleet.client)).toMatch(/has not used the cache/);
  world.given(project({ setup: "mkdir empty" }));
  expect((await caches.fleet.json(["cache", "plan", "a.txt"])).effect).toBe("unknown");
  expect(await warm(0)).toMatch(/left nothing/);
  world.given(project({ setup: "exit 3" }));
  expect(await warm(1)).toMatch(/exited with 3/);
  expect(await world.refused(["cache", "plan", "../elsewhere"], caches.fleet.client)).toMatch(/is not a path in/);
});
