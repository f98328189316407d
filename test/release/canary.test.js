import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { Platform, priced, SLO, statementsOn, unit } from "../support/platform.js";
import { useTracking } from "../support/tracking.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const tracking = useTracking(world);

const TOKEN = "deploy-token-5f1c9a7e";
const TEST = `require("node:test")("prices three", () => require("node:assert").equal(require("../price.js").price(3), 15));`;

async function canary(release, more) {
  const platform = await Platform.start(world);
  onTestFinished(() => platform.close());
  const units = [unit("web", { strategy: "canary", dependsOn: ["db"] }), unit("db")];
  platform.shop({ units, slos: [SLO], ...release }, more);
  await platform.seed("web");
  return platform;
}

const releaseOn = (repo, commit) => statementsOn(repo, commit).find(({ predicate }) => predicate.units).predicate;

test("a canary reaches 100%, a bad one rolls back and opens an incident, and both survive a killed worker", async () => {
  for (const name of ["WAGGLE_MODEL", "OPENAI_API_KEY", "ANTHROPIC_API_KEY"]) delete world.env[name];
  world.env.DEPLOY_TOKEN = TOKEN;
  world.configure({ secrets: { grants: [{ repository: "**", steps: ["release"], names: ["env/DEPLOY_TOKEN"] }] } });
  const checks = [{ name: "test", run: "test ! -d test || node --test" }];
  const [good, bad] = [await canary(), await canary({ env: { TOKEN: "secret://env/DEPLOY_TOKEN" } }, { checks })];
  const hosted = await tracking.github.createRepo({ name: "shop" });
  bad.at.env = { GH_REPO: hosted.name };
  const [{ workers }, fine, faulty] = await Promise.all([
    world.json(["up"]),
    good.signed(),
    bad.signed(priced("v2", true)),
  ]);

  // One is in the middle of its canary, and the other in the middle of its rollback.
  const midway = Promise.all([good.held("traffic web 25"), bad.held("rollback web")]);
  const failing = world.json(["release", "HEAD", "--yes"], 1, bad.at);
  const asking = await world.json(["release", "HEAD"], 3, good.at);
  expect(asking.question.text).toContain(`web (canary):\n  seed -> ${fine}, replicas: 1`);
  expect(good.changes()).toEqual([]);
  await world.text(["approve", asking.id]);
  await midway;
  expect(await good.versions()).toEqual(["v0", "v1"]);
  process.kill(workers[0].pid, "SIGKILL");
  const [done, failed] = await Promise.all([world.json(["wait", asking.id], 0), failing]);

  const shares = [5, 25, 25, 50, 100].map((percent) => `traffic web ${percent}`);
  expect(good.changes()).toEqual(["apply db", "apply web", ...shares, "promote web"]);
  expect(good.served).toEqual(expect.arrayContaining([5, 25, 50, 100].map((percent) => `v1 at ${percent}`)));
  expect(await good.versions()).toEqual(["v1"]);
  expect(done.release).toMatchObject({ status: "live", units: [{ name: "db" }, { status: "live", percent: 100 }] });
  expect(releaseOn(good.repo, fine)).toMatchObject({ status: "live", approvals: [{ step: "release", by: "person" }] });

  // One request in twenty is within the SLO, and one in four is not.
  expect(bad.changes()).toEqual([
    ...["apply db", "apply web", "traffic web 5", "traffic web 25"],
    ...["traffic web 0", "rollback web", "rollback web", "rollback db"],
  ]);
  expect(await bad.versions()).toEqual(["v0"]);
  expect(failed.reason).toEqual({
    code: "deployment",
    message: expect.stringMatching(/"prices" failed with web at 25%/),
  });
  expect(releaseOn(bad.repo, faulty)).toMatchObject({ status: "rolled-back", failure: { cause: "probe" } });
  const [incident, ...others] = await world.json(["incident", "list"]);
  expect([incident, others]).toMatchObject([{ id: failed.release.incident.id, commit: faulty, overdue: false }, []]);
  expect(incident.reproduce).toContain(`curl -i -X GET '${bad.url}/price?count=3'`);
  expect(hosted.issues()).toMatchObject([
    { state: "open", labels: ["incident"], body: expect.stringContaining(incident.id) },
  ]);
  const { path, files } = await world.json(["incident", "export", incident.id, "--out", world.folder()]);
  const exported = (file) => readFileSync(join(path, file), "utf8");
  expect(exported("logs/web.log")).toMatch(/no price for three\ntoken \[secret\]/);
  expect(exported("evidence.jsonl").trim().split("\n").length).toBeGreaterThanOrEqual(2);
  expect([bad.given.apply.TOKEN, files.filter((file) => exported(file).includes(TOKEN))]).toEqual([TOKEN, []]);
  expect((await world.json(["metrics"])).dora.changeFailureRate).toMatchObject({ count: 2, failed: 1 });

  good.unit("web").replicas = 3;
  const fix = bad.repo.commit({ ...priced("v3"), "test/price.test.js": TEST });
  const [drift, closed] = await Promise.all([
    world.json(["release", "diff"], 1, good.at),
    world.json(["incident", "close", incident.id], 0, bad.at),
  ]);
  expect(drift.units).toEqual([
    { unit: "db", status: "same", text: "" },
    { unit: "web", status: "drifted", text: expect.stringContaining("-replicas: 1\n+replicas: 3") },
  ]);
  expect(closed).toMatchObject({
    status: "closed",
    gap: { proof: { fix, failed: [expect.stringContaining("prices three")] } },
  });
  expect(hosted.issue(1).state).toBe("closed");
});
