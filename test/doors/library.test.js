import { existsSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { OPERATIONS } from "../../client/operations/operations.ts";
import { publishFolder } from "../../infra/system/files.ts";
import { homeOf, packagePath } from "../../infra/system/home.ts";
import { all } from "../support/client.js";
import { connected, expectQuietRun, expectTypesToHold, library } from "../support/consumer.js";
import { until } from "../support/processes.js";
import { MEND, TASK } from "../support/projects.js";
import { ask, held } from "../support/script.js";
import { project } from "../support/tracking.js";
import { useWorld } from "../support/world.js";

const { connect, Missing, Refusal, Untimely } = library;
const world = useWorld();

/** The example's pinned dependencies, which are installed once. */
async function pythonPackages() {
  const requirements = packagePath("examples/channel/requirements.txt");
  const folder = join(homeOf(world.env).cache, readFileSync(requirements, "utf8").trim());
  const install = (draft) =>
    world.text(["-m", "pip", "install", "--quiet", "--target", draft, "-r", requirements], 0, { command: ["python3"] });
  if (!existsSync(folder)) await publishFolder(folder, install);
  return folder;
}

test("a project that has the package can check its types, and run a task with nothing changed in its process", async () => {
  const folder = world.folder("project");
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(packagePath(), join(folder, "node_modules/waggle"));
  await expectTypesToHold(world, folder);
  await expectQuietRun(world, folder);
});

test("the examples: a script attends a run, and a Python program joins its channel and reaches its agent", async () => {
  const turn = held();
  world.given(project(), ask("Which factor?"), turn.reply);
  const waggle = await connected(world);
  const command = [process.execPath, packagePath("examples/library/run-task.mjs")];
  const script = world.start([TASK], { command });
  await until("the question", () => script.out.includes("Which factor?"));
  script.stdin.write("Two\n");
  await turn.asked;

  const [{ id: channel }] = await waggle.listRuns({ status: ["running"] });
  // This one is too long for a NATS message, and so is in the object store.
  await waggle.sendMessage({ channel, from: "bo", body: `Long ${"\u0001".repeat(100_000)}` });
  const env = { PYTHONPATH: await pythonPackages(), WAGGLE_NATS: (await world.json(["up"])).nats.url };
  const member = [
    packagePath("examples/channel/member.py"),
    channel,
    "Mind the 蜂",
    "--as",
    "äda",
    "--to",
    "implementer",
  ];
  const printed = await world.text(member, 0, { command: ["python3"], env });
  expect(printed).toMatch(/^\d+ "waggle" "Run running."$.*^\d+ "bo" "Long \\u0001.*^Sent as \d+$/ms);
  expect(await world.text(["channel", "read", channel, "--to", "implementer"])).toContain(
    "äda -> implementer: Mind the 蜂",
  );
  expect(await waggle.listMembers({ channel })).toContainEqual(expect.objectContaining({ name: "äda", done: false }));
  turn.release(MEND);

  const { code, out } = await script.ended;
  expect([code, out]).toEqual([0, expect.stringContaining(`verify: done\n`)]);
  expect(out).toContain(`done, verified: waggle/${channel}\n`);
  expect(world.results).toEqual([expect.stringContaining("Two"), expect.stringContaining("Mind the 蜂")]);
  expect(await waggle.readChannel({ channel: "team" })).toMatchObject([{ type: "info" }, { type: "done" }]);
}, 300_000);

test("waits and loops end at a question, a signal, a break and a close, and errors have their classes", async () => {
  const repo = world.given(project(), MEND, ask("Is that all?"), () => new Promise(() => {}));
  repo.write({ "double.js": "// Not committed.\n" });
  const notices = [];
  const waggle = await connected(world, { onNotice: (text) => notices.push(text) });
  const added = ["awaitRun", "followRun", "followChannel", "close"];
  expect(Object.keys(waggle).sort()).toEqual([...Object.keys(OPERATIONS), ...added].sort());
  const { id: run } = await waggle.startRun({ task: TASK, pipeline: "fast" });
  expect(notices).toEqual(["Your uncommitted changes are left out."]);

  const events = await all(waggle.followRun({ run }));
  expect(events).toEqual(await waggle.getEvents({ run, after: 0, limit: events.length }));
  expect(events.findLast(({ type }) => type === "run").status).toBe("waiting");
  expect(await waggle.awaitRun({ run })).toMatchObject({ status: "waiting", question: { text: "Is that all?" } });
  await waggle.answerRun({ run, choice: "answer", text: "No" });
  await expect(waggle.answerRun({ run, choice: "approve" })).rejects.toBeInstanceOf(Untimely);

  const stop = new AbortController();
  const waits = [waggle.awaitRun, waggle.waitForRun, (...args) => all(waggle.followRun(...args))];
  const outcomes = Promise.allSettled(waits.map((wait) => wait({ run }, { signal: stop.signal })));
  for await (const { type } of waggle.followRun({ run, after: events.at(-1).seq })) if (type === "run") break;
  stop.abort("enough");
  expect(await outcomes).toEqual(Array(3).fill({ status: "rejected", reason: "enough" }));

  const ending = waggle.awaitRun({ run });
  await waggle.cancelRun({ run });
  expect(await ending).toMatchObject({ status: "cancelled", branch: `waggle/${run}` });
  expect(repo.git("show", `waggle/${run}:double.js`)).toContain("n * 2");

  await expect(waggle.getRun({ run: "nothing" })).rejects.toBeInstanceOf(Missing);
  await expect(all(waggle.followRun({ run: "nothing" }))).rejects.toBeInstanceOf(Missing);
  const bad = [
    [waggle.startRun({ tasks: TASK }), "tasks"],
    [waggle.awaitRun(run), "expected object"],
    [waggle.getRun({ run }, { signal: stop }), "signal"],
    [all(waggle.followChannel({ channel: " " })), "empty"],
    [waggle.sendMessage({ channel: "talk", body: "", data: 1n }), "JSON"],
    [connect({ folder: "." }), "folder"],
  ].map(async ([call, words]) => [await call.catch((error) => error), words]);
  for (const [error, words] of await Promise.all(bad))
    expect([error instanceof Refusal, error.message]).toEqual([true, expect.stringContaining(words)]);

  const first = await waggle.sendMessage({ channel: "talk", body: "one" });
  const loop = waggle.followChannel({ channel: "talk", after: first.seq })[Symbol.asyncIterator]();
  const [heard, second] = await Promise.all([loop.next(), waggle.sendMessage({ channel: "talk", body: "two" })]);
  expect(heard.value).toEqual(second);
  const cutOff = [loop.next(), waggle.readChannel({ channel: "silent", seconds: 600 }).catch(({ message }) => message)];
  const sending = waggle.sendMessage({ channel: "last", body: "under way" });
  await waggle.close();
  expect(await Promise.all(cutOff)).toEqual([{ done: true }, expect.stringContaining("closed")]);
  expect((await sending).body).toBe("under way");
  await expect(waggle.listRuns()).rejects.toThrow("closed");
});
