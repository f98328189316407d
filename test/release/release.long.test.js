import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { seal } from "../../infra/evidence/envelope.ts";
import { signingKey } from "../../infra/evidence/keys.ts";
import { homeOf } from "../../infra/system/home.ts";
import { PROVENANCE, STATEMENT_TYPE } from "../../schemas/statement.ts";
import { Platform, priced, SLO, unit } from "../support/platform.js";
import { until, useTracking } from "../support/tracking.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const tracking = useTracking(world);

const DB_AND_WEB = [unit("db"), unit("web", { strategy: "canary", dependsOn: ["db"] })];
const fail = (message) => () => Promise.reject(new Error(message));

async function shop(release, more) {
  const platform = await Platform.start(world);
  onTestFinished(() => platform.close());
  world.repo = platform.shop(typeof release === "function" ? release(platform) : release, more);
  await platform.seed("web");
  return [platform, await platform.signed()];
}

const release = (code, ...flags) => world.json(["release", "HEAD", "--yes", ...flags], code);

test("only a commit with trusted evidence has its commands run", async () => {
  const [platform, commit] = await shop({ units: [unit("db", { env: { KEY: "secret://env/NOT_GRANTED" } })] });
  expect((await release(1)).reason.message).toMatch(/NOT_GRANTED is not granted for release/);
  platform.repo.commit(priced("v2"));
  expect(await world.refused(["release", "HEAD"])).toMatch(/has no evidence/);
  expect(await world.refused(["release", "nowhere"])).toMatch(/names no commit/);
  platform.repo.git("notes", "--ref=waggle", "copy", commit, "HEAD");
  expect((await release(1, "--dry-run")).reason.code).toBe("policy");
  platform.repo.commit(priced("v3"));
  await world.text(["check", "--sign"], 0, { env: { WAGGLE_HOME: world.anotherHome() } });
  expect((await release(1)).reason).toEqual({ code: "policy", message: expect.stringMatching(/key/) });
  expect(platform.calls).toEqual([]);
  expect(await world.refused(["release", "diff"])).toMatch(/No release of this project is live/);
  expect(await world.refused(["release", "logs", "cart"])).toMatch(/no unit "cart". There are: db/);
});

test("a plan that differs from the dry run's, or from the approved one, stops the release", async () => {
  const [platform, commit] = await shop({ units: [unit("db"), unit("api")] });
  expect(await world.text(["release", "--dry-run", "HEAD"])).toMatch(
    /Nothing was applied[\s\S]*db \(direct\):\s+nothing ->/,
  );
  expect(await world.text(["release", "plan"])).toContain(`== api\nnothing -> ${commit}`);
  platform.unit("api").replicas = 2;
  expect((await release(1)).reason.message).toMatch(/plan of api is not the one that the dry run/);

  await release(0, "--dry-run");
  const { id } = await world.json(["release", "HEAD"], 3);
  expect(await world.refused(["release", "HEAD"])).toContain(`waggle wait ${id}`);
  platform.unit("api").replicas = 3;
  await world.text(["approve", id]);
  expect(await world.json(["wait", id], 1)).toMatchObject({ release: { status: "planned", incident: null } });
  expect(platform.changes()).toEqual([]);

  await release(0, "--dry-run");
  platform.after("apply db", () => platform.unit("api").replicas++);
  expect((await release(1)).release).toMatchObject({ status: "rolled-back", failure: { cause: "plan" } });
  expect(platform.changes()).toEqual(["apply db", "rollback db"]);
});

test("of two releases that start at once, one deploys", async () => {
  const [platform] = await shop({ units: [unit("db")] });
  const held = platform.held("apply db");
  const both = [1, 2].map(() => world.waggle(["release", "HEAD", "--yes"]));
  const loser = await Promise.race(both);
  expect(loser.out + loser.err).toMatch(/production has a (run|release) already/);
  (await held)();
  expect((await Promise.all(both)).filter(({ code }) => code === 0)).toHaveLength(1);
  expect(platform.changes()).toEqual(["apply db"]);
});

test("the verifier blocks at its severity, and when it fails", async () => {
  const verifier = { run: `grep -q 'replicas: 1' && echo noise >&2 && cat findings.json`, blockAt: "medium" };
  const [platform] = await shop({ units: [unit("db")], verifier });
  expect((await release(1)).reason).toEqual({ code: "policy", message: expect.stringMatching(/exited with 1/) });
  const finding = (severity) => ({ "findings.json": JSON.stringify([{ severity, title: "No backup" }]) });
  await platform.signed(finding("medium"));
  expect((await release(1)).reason.message).toMatch(/blocks the release.\n- medium: No backup/);
  expect(platform.changes()).toEqual([]);
  await platform.signed(finding("low"));
  expect((await release(0)).release.findings).toEqual([{ severity: "low", title: "No backup" }]);
});

test("blue-green switches only after its smoke test, deploys the pushed digest, and has logs", async () => {
  const [platform, first] = await shop(({ preview }) => ({
    units: [unit("db"), unit("web", { strategy: "blue-green", dependsOn: ["db"], preview, smoke: [SLO] })],
  }));
  const sha256 = "ab".repeat(32);
  const provenance = {
    ...{ _type: STATEMENT_TYPE, predicateType: PROVENANCE },
    subject: [{ name: "registry.example/shop", digest: { sha256 }, annotations: { image: "web", pushed: true } }],
    predicate: { buildDefinition: { resolvedDependencies: [{ digest: { gitCommit: first } }] } },
  };
  platform.repo.git("notes", "--ref=waggle", "append", "-m", seal(provenance, signingKey(homeOf(world.env), {})).line);
  const cwd = join(platform.repo.path, "elsewhere");
  mkdirSync(cwd);
  await world.text(["release", "HEAD", "--yes"], 0, { cwd });
  expect(platform.changes()).toEqual(["apply db", "apply web", "traffic web 100", "promote web"]);
  const image = `registry.example/shop@sha256:${sha256}`;
  expect(platform.given.apply).toMatchObject({ WAGGLE_IMAGE: image, WAGGLE_PREVIOUS_COMMIT: "" });
  expect(await world.text(["release", "logs", "web", "--deps"])).toMatch(
    /^== db\n\d+ serves v1\n== web\n\d+ serves v1\n$/,
  );
  expect(await world.text(["release", "diff"])).toBe("== db: same\n== web: same\n");
  await world.text(["verify"]);

  await platform.signed(priced("v2", true));
  expect((await release(1)).reason.message).toMatch(/smoke probe "prices" failed on web/);
  expect(platform.changes()).toEqual(["apply db", "apply web", "rollback web", "rollback db"]);
  expect(platform.given.rollback).toMatchObject({ WAGGLE_PREVIOUS_COMMIT: first, WAGGLE_PREVIOUS_IMAGE: image });
  expect(await platform.versions()).toEqual(["v1"]);
  expect(await world.json(["incident", "open", "Slow pages"])).toMatchObject({
    commit: first,
    files: expect.arrayContaining(["evidence.jsonl", "logs/db.log", "logs/web.log"]),
  });
});

test("a canary does not pause, a cancel lets its command end and rolls back, and a resume starts over", async () => {
  const [platform] = await shop({ units: DB_AND_WEB, slos: [SLO], steps: [25, 100] });
  const held = platform.held("traffic web 25");
  const run = await release(0, "--detach");
  const letEnd = await held;
  expect(await world.refused(["pause", run.id])).toMatch(/cannot pause/);
  const client = await tracking.client();
  await client.order({ type: "steer", state: await tracking.state(run), steering: { isPausing: true } });
  await until(async () => (await tracking.events(run)).some(({ text }) => text?.includes("cannot pause")));
  await client.order({ type: "cancel", state: await tracking.state(run) });
  expect(platform.changes()).toEqual(["apply db", "apply web", "traffic web 25"]);
  letEnd();
  const cancelled = await world.json(["wait", run.id], 4);
  expect(platform.changes()).toEqual(["traffic web 0", "rollback web", "rollback db"]);
  expect(await platform.versions()).toEqual(["v0"]);
  expect(await world.json(["incident", "show", cancelled.release.incident.id])).toMatchObject({ severity: "low" });

  platform.after("promote web", fail("busy"));
  expect((await world.json(["resume", run.id], 1)).release).toMatchObject({ status: "promoting", failure: null });
  expect(platform.changes()).toEqual(["apply db", "apply web", "traffic web 25", "traffic web 100", "promote web"]);
  expect(await world.text(["report", run.id])).toContain(`${cancelled.release.incident.id} is about this commit`);
  expect((await world.json(["resume", run.id], 0)).release.status).toBe("live");
  expect(platform.changes()).toEqual(["promote web"]);
});

test("a rollback that fails says so, spares what the unit needs, and is resumed, but never over a later release", async () => {
  const [platform] = await shop({ units: [unit("docs"), ...DB_AND_WEB], slos: [SLO], steps: [100] });
  const failTwice = async () => {
    platform.after("apply web", fail("quota exceeded"));
    platform.after("rollback web", fail("locked"), 3);
    return release(1);
  };
  const stuck = await failTwice();
  expect(stuck.reason.message).toMatch(/quota exceeded[\s\S]*ROLLBACK FAILED: db, web may still[\s\S]*locked/);
  expect(platform.changes().slice(3)).toEqual([...Array(3).fill("rollback web"), "rollback docs"]);
  const { id } = stuck.release.incident;
  expect(await world.json(["incident", "show", id])).toMatchObject({ severity: "critical", gap: { issue: null } });
  expect((await world.json(["resume", stuck.id], 1)).release).toMatchObject({
    status: "rolled-back",
    incident: { id },
  });
  expect(platform.changes()).toEqual(["rollback web", "rollback db"]);

  const overtaken = await failTwice();
  await release(0);
  platform.changes();
  expect((await world.json(["resume", overtaken.id], 1)).reason.message).toMatch(/has deployed to production since/);
  expect(platform.changes()).toEqual([]);
});

test("a long monitor keeps its history short, and a breach in it rolls back", async () => {
  const slos = [{ name: "up", run: 'test "$WAGGLE_PERCENT" = 100 && node ship.js state' }];
  const [platform] = await shop({ units: [unit("db")], slos, monitor: "5h", interval: "0.01s" });
  platform.after("state", () => {}, 60);
  platform.after("state", fail("down"));
  const run = await release(1);
  expect(run.release).toMatchObject({
    status: "rolled-back",
    failure: { text: expect.stringMatching(/while monitoring/) },
  });
  expect([platform.changes(), run.stages]).toEqual([
    ["apply db", "rollback db"],
    [{ name: "deploy", status: "failed" }],
  ]);
  const { Client, Connection } = await import("@temporalio/client");
  const connection = await Connection.connect({ address: (await tracking.client()).stack.temporal.address });
  onTestFinished(() => connection.close());
  expect((await new Client({ connection }).workflow.getHandle(run.id).describe()).historyLength).toBeLessThan(600);
});

test("an incident outlives its run, falls due, gets its issue later, and closes only with a real test", async () => {
  const checks = [{ name: "test", run: "node --test", timeout: "20s" }];
  const secrets = { rules: [{ name: "till code", pattern: "TILL[0-9]{10}" }] };
  const config = JSON.stringify({ setup: "true", checks, secrets, incidents: { deadlines: { critical: "0s" } } });
  const repo = world.given({ "waggle.yaml": config, ...priced("v1", true) });
  expect(await world.refused(["incident", "open", " "])).toMatch(/title is empty/);
  const { id, run } = await world.json([
    "incident",
    "open",
    "No price",
    "--severity",
    "critical",
    "--reproduce",
    "make it with TILL4471902835",
  ]);
  expect(await world.text(["incident", "list", "--overdue"], 1)).toMatch(
    new RegExp(`TITLE\n${id} +OVERDUE +critical.*\n$`),
  );
  expect(await world.refused(["incident", "file", id])).toMatch(/no tracker/);
  const hosted = await tracking.host();
  onTestFinished(() => void delete world.env.GH_REPO);
  for (const _ of [1, 2]) await world.text(["incident", "file", id]);
  expect(hosted.issues()).toHaveLength(1);
  expect(await world.text(["incident", "list", "--json"])).toMatch(/make it with (?!TILL)/);

  const { collectRuns } = await import("../../infra/bus/retention.ts");
  await collectRuns((await tracking.client()).bus, { runAge: "1s", runSize: "1GB" }, Date.now() + 5 * 86_400_000);
  expect(await world.refused(["status", run])).toMatch(/no run/);
  const out = world.folder();
  expect((await world.json(["incident", "export", id, "--out", out])).files).toContain("reproduce.sh");
  writeFileSync(join(out, "incident.json"), "mine");
  expect(await world.refused(["incident", "export", id, "--out", out])).toMatch(/not empty/);

  const testing = (code) => ({ "test/price.test.js": `const { price } = require("../price.js");\n${code}` });
  const staysOpen = async (files) => {
    repo.commit(files);
    return (await world.json(["incident", "close", id], 1)).reason.message;
  };
  expect(await world.refused(["incident", "close", id])).toMatch(/the bad commit itself/);
  expect(await staysOpen(priced("v2"))).toMatch(/no test file/);
  expect(await staysOpen(testing('require("node:test")("two", () => price(2));'))).toMatch(
    /pass on the bad commit too/,
  );
  const three = 'require("node:test")("three", () => price(3));';
  expect(await staysOpen({ "new.js": "", ...testing(`require("../new.js");\n${three}`) })).toMatch(
    /no test in it ran and failed/,
  );
  expect(hosted.issue(1).state).toBe("open");
  expect(await world.json(["incident", "close", id, "--test", "new.js"])).toMatchObject({
    status: "closed",
    overdue: false,
  });
  expect(hosted.issue(1).state).toBe("closed");
});
