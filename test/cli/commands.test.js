import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { parse } from "yaml";
import { createProgram } from "../../cli/program.ts";
import { until } from "../support/processes.js";
import { BROKEN, config, MEND, manifest, PLAIN, TASK } from "../support/projects.js";
import { Repository } from "../support/repository.js";
import { bash, held, submit, write } from "../support/script.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const CHANGE = write("a.txt", "a\n");
const KEYLESS = { OPENAI_API_KEY: undefined, ANTHROPIC_API_KEY: undefined, WAGGLE_MODEL: undefined };

test("every command has help with an example", async () => {
  for (const command of createProgram().commands) {
    expect(await world.text([command.name(), "--help"])).toMatch(
      new RegExp(`-C <dir>[\\s\\S]*Example:\\n  waggle ${command.name()}`),
    );
  }
});

test("piped, a run prints plain lines of progress, and ends with the change, the checks, the cost and what to type", async () => {
  const repo = world.given(BROKEN, MEND);
  const { out, err } = await world.waggle([
    "run",
    TASK,
    "--pipeline",
    "fast",
    "--model",
    "anthropic/claude-sonnet-5-5",
  ]);
  expect(err).toMatch(
    new RegExp(
      `from ${repo.git("rev-parse", "--short=12", "HEAD")}[\\s\\S]*implementer: edit double.js[\\s\\S]*test passed`,
    ),
  );
  expect(out).toMatch(
    /^Done and verified[\s\S]*double\.js \+1 -1[\s\S]*test passed[\s\S]*\$0\.\d+, 2 model calls[\s\S]*git merge waggle\//,
  );
  expect(out + err).not.toContain("\x1b");
});

test("one run is the same object in run, status, wait and list, by id, by prefix or as the latest", async () => {
  const repo = world.given(BROKEN, MEND);
  const run = await world.json(["run", "Zebra crossing", "--pipeline", "fast"]);
  expect(run).toMatchObject({
    reason: null,
    question: null,
    pullRequest: null,
    findings: [],
    children: [],
    head: repo.git("rev-parse", run.branch),
  });
  expect(run.stages).toEqual(["intake", "implement", "verify", "deliver"].map((name) => ({ name, status: "done" })));
  expect(run.checks.map(({ name, commit }) => [name, commit])).toEqual(
    ["test", "integrity", "stubs", "secrets"].map((name) => [name, run.head]),
  );
  for (const args of [["status"], ["status", "zeb"], ["wait", run.id], ["resume", run.id], ["cancel", run.id]]) {
    expect(await world.json(args)).toEqual(run);
  }
  expect(await world.json(["-C", repo.path, "status"], 0, { cwd: world.root })).toEqual(run);
  expect((await world.json(["list"]))[0]).toEqual(run);
  expect(await world.text(["list"])).toMatch(new RegExp(`${run.id} +done \\(verified\\)`));

  await world.json(["run", "Zebra stripes", "--pipeline", "fast"]);
  world.given(PLAIN);
  expect(await world.refused(["status", "zeb"])).toMatch(/could be zebra-stripes.*zebra-crossing/);
  expect(await world.refused(["status", "no such*run"])).toMatch(/no run/);
  expect(await world.refused(["status"])).toMatch(/no run for/);
  expect(await world.refused(["approve", run.id])).toMatch(/not asking/);
});

test("diff, fetch, report, logs and export show a run, and its recording plays again", async () => {
  const summary = "Mended <script>alert(1)</script>\n# not a heading";
  const repo = world.given(BROKEN, MEND, bash("node --test"), submit({ summary, notes: "Assumed numbers." }));
  const run = await world.run();
  const clone = new Repository(world.folder(), world.env);
  repo.git("clone", "--no-local", "--single-branch", ".", clone.path);
  writeFileSync(join(world.root, "change.patch"), await world.text(["diff"]));
  clone.git("apply", "--index", join(world.root, "change.patch"));
  expect(clone.git("write-tree")).toBe(repo.git("rev-parse", `${run.head}^{tree}`));
  expect(await world.text(["fetch", run.id, "-C", clone.path])).toBe(`${run.branch}\n`);
  expect(clone.git("rev-parse", run.branch)).toBe(run.head);

  const report = await world.text(["report"]);
  expect(report).toMatch(/Done and verified[\s\S]*Assumed numbers[\s\S]*\| test \| passed \| failed \|/);
  expect(report).not.toMatch(/<script>|^# not/m);
  expect((await world.events(run)).at(-1)).toMatchObject({
    type: "run",
    status: "done",
    run: run.id,
    seq: expect.any(Number),
  });
  expect(await world.text(["logs", "--agent", "implementer"])).toMatch(
    /--- system[\s\S]*<task>[\s\S]*edit \{"path"[\s\S]*pass 2/,
  );

  const { path, files } = await world.json(["export", "--out", world.folder()]);
  expect(files).toEqual(
    expect.arrayContaining([
      "recording.json",
      "report.md",
      "change.patch",
      "agents/implementer.jsonl",
      "checks/test.log",
    ]),
  );
  world.requests.length = 0;
  const again = await world.json(["run", TASK, "--pipeline", "fast", "--model", `replay/${path}`], 0, { env: KEYLESS });
  expect([again.verified, again.usage.usd, world.requests.length, repo.git("diff", run.head, again.head)]).toEqual([
    true,
    0,
    0,
    "",
  ]);
  expect(await world.refused(["export", "--out", repo.path])).toMatch(/not empty/);
  expect(await world.refused(["export", again.id, "--out", path])).toMatch(/is no export of/);
  await world.text(["export", run.id, "--out", path]);
  expect(await world.refused(["logs", "--agent", "nobody"])).toMatch(/It has: implementer/);
});

test("logs --follow goes on until the run ends, or its reader has gone", async () => {
  const reply = held();
  world.given(PLAIN, reply.reply);
  await world.run(0, "--detach");
  const followers = [["--json"], ["--agent", "implementer"], []].map((flags) =>
    world.start(["logs", "--follow", ...flags]),
  );
  const [events, transcript, unread] = followers;
  const mistyped = world.waggle(["logs", "--follow", "--agent", "nobody"]);
  await until("them to start", () => followers.every(({ out }) => out));
  unread.stdout.destroy();
  reply.release(CHANGE);
  expect(JSON.parse((await events.ended).out.trim().split("\n").at(-1))).toMatchObject({ type: "run", status: "done" });
  expect((await transcript.ended).out).toMatch(/Created a\.txt[\s\S]*Submitted/);
  expect(await mistyped).toMatchObject({ code: 2, err: expect.stringContaining("It has: implementer") });
  expect(await unread.ended).toMatchObject({ code: 0, err: "" });
});

test("a slow pipe gets all of a long result, and closed pipes do not hurt a run", async () => {
  world.given(PLAIN, bash("seq 200000 > a.txt"));
  const running = world.start(["run", TASK, "--pipeline", "fast"]);
  running.stdout.destroy();
  running.stderr.destroy();
  expect((await running.ended).code).toBe(0);
  const piped = (reader) =>
    world.waggle(["diff"], { command: ["bash", "-c", `set -o pipefail; "$@" | ${reader}`, "-", ...world.command] });
  expect(await piped("{ sleep 1; tail -n 1; }")).toEqual({ code: 0, out: "+200000\n", err: "" });
  expect(await piped("head -c 4")).toEqual({ code: 0, out: "diff", err: "" });
});

test("Ctrl-C with no terminal leaves the run going, and says how to come back", async () => {
  const reply = held();
  world.given(PLAIN, reply.reply);
  const running = world.start(["run", TASK, "--pipeline", "fast"]);
  await reply.asked;
  running.kill("SIGINT");
  const { code, err } = await running.ended;
  reply.release(CHANGE);
  expect(code).toBe(130);
  expect((await world.json(["wait", err.match(/waggle wait (\S+)/)[1]])).verified).toBe(true);
});

test("a task comes from a file however it was saved, or from standard input", async () => {
  const repo = world.given(PLAIN, CHANGE);
  repo.write({
    "task.txt": Buffer.from("\ufeff# Café\r\nline two\r\n", "utf16le"),
    "waggle.yaml": Buffer.from(`\ufeff${config({ name: "é", run: "true" })}\r\n`, "utf16le").swap16(),
  });
  expect(await world.json(["run", "--file", "task.txt", "--pipeline", "fast"])).toMatchObject({
    title: "Café",
    checks: expect.arrayContaining([expect.objectContaining({ name: "é" })]),
  });
  expect(world.requests[0].text).toContain("# Café\nline two\n</task>");
  expect(
    (await world.json(["run", "-", "--pipeline", "fast"], 0, { input: Buffer.from("\x93Caf\xe9\x94", "latin1") }))
      .title,
  ).toBe("“Café”");
});

test("a task may begin with a dash, and reaches the model and the commit as it was written", async () => {
  const task = "--quiet drops $& and $$ and $' and `touch x` and $(touch y)";
  const repo = world.given(PLAIN, CHANGE);
  const run = await world.json(["run", task, "--pipeline", "fast"]);
  expect(run.title).toBe(task);
  expect(world.requests[0].text).toContain(task);
  expect(repo.git("log", "-1", "--format=%s", run.branch)).toBe(`fix: ${task}`);
});

test("flags beat variables, which beat waggle.yaml, which beats config.yaml", async () => {
  world.configure({ models: { medium: "openai-chat/home" }, limits: { calls: 1 } });
  onTestFinished(() => world.configure({}));
  const repo = world.given(PLAIN, CHANGE);
  const modelOf = async (flags, env) => {
    expect((await world.json(["run", TASK, "--pipeline", "fast", ...flags], 1, { env })).reason.code).toBe("budget");
    return world.requests.at(-1).body.model;
  };
  expect(await modelOf([], { WAGGLE_MODEL: undefined })).toBe("home");
  repo.write({ "waggle.yaml": config({ run: "true" }, { models: { medium: "openai-chat/project" } }) });
  expect(await modelOf([], { WAGGLE_MODEL: undefined })).toBe("project");
  expect(await modelOf([])).toBe("scripted");
  expect(await modelOf(["--model", "openai-chat/flag"])).toBe("flag");
});

test("a task approval waits for a person, unless --yes gives it", async () => {
  world.given({ "waggle.yaml": config({ run: "true" }, { approvals: ["task"] }) }, CHANGE);
  const { id } = await world.run(3);
  expect([(await world.json(["cancel", id])).status, world.requests.length]).toEqual(["cancelled", 0]);
  await world.run(0, "--yes");
});

describe("refuses before any model call", () => {
  test.each([
    ["no commit", {}, [TASK], /no commit yet/],
    ["an empty task", PLAIN, [" \n"], /task is empty/],
    ["a missing task file", PLAIN, ["--file", "gone.md"], /Cannot read gone\.md/],
    ["a task that is too long", { ...PLAIN, "big.md": "x".repeat(600_000) }, ["--file", "big.md"], /over 512 KiB/],
    ["an unknown base", PLAIN, [TASK, "--base", "--nope"], /names no commit/],
    ["an unknown pipeline", PLAIN, [TASK, "--pipeline", "constructor"], /There are: auto, fast/],
    ["an unknown provider", PLAIN, [TASK, "--model", "acme/x"], /one of: anthropic/],
    ["a missing recording", PLAIN, [TASK, "--model", "replay/gone"], /recording/],
    ["a budget that is no number", PLAIN, [TASK, "--budget", "ten"], /Expected dollars/],
    ["an unknown flag", PLAIN, [TASK, "--budgte", "1"], /Did you mean --budget/],
    [
      "a misspelt key",
      { "waggle.yaml": "limits:\n  repiars: 2\n" },
      [TASK],
      /waggle\.yaml:2: unknown key "repiars". Did you mean "repairs"/,
    ],
    ["a repository that loosens the sandbox", { "waggle.yaml": "sandbox: none\n" }, [TASK], /unknown key "sandbox"/],
    [
      "a repository that names a provider",
      { "waggle.yaml": "providers: { x: 1 }\n" },
      [TASK],
      /unknown key "providers"/,
    ],
  ])("%s", async (_, files, args, message) => {
    world.given(files);
    expect(await world.refused(["run", "--pipeline", "fast", ...args])).toMatch(message);
  });

  test("no repository, no key, half a cluster, or a branch in the way", async () => {
    const repo = world.given(PLAIN);
    expect(await world.refused(["run", TASK, "--pipeline", "fast"], { cwd: world.folder() })).toMatch(
      /not in a git repository/,
    );
    expect(await world.refused(["run", TASK, "--pipeline", "fast"], { env: KEYLESS })).toMatch(
      /Set ANTHROPIC_API_KEY or OPENAI_API_KEY, or try "waggle demo"/,
    );
    expect(
      await world.refused(["run", TASK, "--pipeline", "fast"], { env: { NATS_URL: "nats://127.0.0.1:1" } }),
    ).toMatch(/Set both/);
    repo.git("branch", "waggle");
    expect(await world.refused(["run", TASK, "--pipeline", "fast"])).toMatch(/git branch -m/);
  });
});

test("init writes a commented file that a run can use, and replaces none unasked", async () => {
  const repo = world.given({ ...BROKEN, "waggle.yaml": null }, MEND);
  await world.text(["init"]);
  const written = readFileSync(join(repo.path, "waggle.yaml"), "utf8");
  expect([written[0], parse(written)]).toEqual([
    "#",
    { setup: "npm install --no-package-lock", checks: [{ name: "test", run: "npm test" }] },
  ]);
  expect(await world.refused(["init"])).toMatch(/--force/);
  expect((await world.run()).verified).toBe(true);
});

test("doctor tries each part without a model call, and gives the fix for what fails", async () => {
  const repo = world.given(BROKEN);
  const statuses = async (code, env) =>
    Object.fromEntries((await world.json(["doctor"], code, { env })).parts.map(({ name, status }) => [name, status]));
  const ok = Object.fromEntries(
    ["git", "repository", "configuration", "servers", "sandbox", "set-up"].map((name) => [name, "ok"]),
  );
  expect(await statuses(0)).toEqual({ ...ok, model: "warning", "check test": "warning" });
  repo.commit({ "waggle.yaml": config({ run: "npm test" }), "package.json": manifest({ test: "no-such-runner" }) });
  expect(await world.text(["doctor"], 2, { env: KEYLESS })).toMatch(
    /✗ model .*ANTHROPIC_API_KEY[\s\S]*✗ check test[\s\S]*no-such-runner[\s\S]*waggle\.yaml/,
  );
  expect(world.requests).toEqual([]);
});

test("the demo needs no key, says that it is recorded, and shows the diff and how to go on", async () => {
  const { code, out, err } = await world.waggle(["demo"], {
    cwd: world.root,
    env: { ...KEYLESS, TMPDIR: world.folder() },
  });
  expect([code, err]).toEqual([0, expect.stringMatching(/recorded and model-written/)]);
  expect(out).toMatch(/^diff --git a\/cli\.js[\s\S]*Done and verified[\s\S]*fixed F3[\s\S]*waggle run "/m);
  expect(err).toMatch(/architect finished[\s\S]*implementer-settle finished[\s\S]*implementer-cli finished/);
});
