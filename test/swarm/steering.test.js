import { expect, test } from "vitest";
import { longSleep, until } from "../support/processes.js";
import { ask, bash, byTurn, held, submit, write } from "../support/script.js";
import {
  asked,
  componentOf,
  givenTeam,
  messagesOf,
  plan,
  requestsOf,
  rolesIn,
  runAs,
  send,
  stagesOf,
  subjectsOf,
} from "../support/team.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const A = write("a.txt", "a\n");
const times = (text, request) => request.text.split(text).length - 1;

test("a message sent during an agent's last turn is read before it finishes, once, and by later agents too", async () => {
  const last = held();
  givenTeam(world, { implementer: byTurn(A, last.reply) });
  const { id } = await runAs(world, "fast", 0, "--detach", "--with", "reviewer");
  await last.asked;
  await world.text(["say", id, "Keep it short"]);
  await world.text(["say", id, "Mind the tabs", "--to", "implementer"]);
  await world.text(["channel", "send", id, "Rewrite everything", "--as", "ada"]);
  expect((await world.waggle(["say", id, "Hello", "--to", "nobody"])).err).toContain(
    'no agent, role or component "nobody"',
  );
  last.release(submit());
  await world.json(["wait", id]);
  const [implementer, reviewer] = ["implementer", "reviewer"].map((role) => requestsOf(world, role).at(-1));
  expect(
    ["Keep it short", "Mind the tabs", "Rewrite everything"].map((text) => [
      times(text, implementer),
      times(text, reviewer),
    ]),
  ).toEqual([
    [1, 1],
    [1, 0],
    [0, 0],
  ]);
  expect((await messagesOf(world, { id })).filter(({ body }) => /Undeliverable/.test(body))).toEqual([]);
  expect(await world.waggle(["say", id, "Too late"])).toMatchObject({
    code: 2,
    err: expect.stringContaining("waggle revise"),
  });
});

test("a message appears exactly once across a crash of the worker", async () => {
  const [first, second] = [held(), held()];
  let tries = 0;
  givenTeam(world, { implementer: byTurn(first.reply, () => (tries++ ? submit() : second.reply())) });
  const { id } = await runAs(world, "fast", 0, "--detach");
  await first.asked;
  await world.text(["say", id, "Keep it short"]);
  first.release(A);
  await second.asked;
  process.kill((await world.json(["up"])).workers[0].pid, "SIGKILL");
  await world.json(["wait", id]);
  expect(world.requests.map((request) => times("Keep it short", request))).toEqual([0, 1, 1]);
});

test("the sender is told of a message that can no longer be delivered", async () => {
  const review = held();
  givenTeam(world, { implementer: byTurn(A), reviewer: byTurn(send("Why a?", "implementer"), review.reply) });
  const run = await runAs(world, "fast", 0, "--detach", "--with", "reviewer");
  await review.asked;
  expect(requestsOf(world, "reviewer")[1].news).toContain("implementer has finished");
  await world.text(["channel", "send", run.id, "One more thing", "--as", "ada", "--to", "implementer"]);
  review.release({ calls: [{ name: "submit", args: { findings: [] } }] });
  await world.json(["wait", run.id]);
  const returned = (await messagesOf(world, run)).filter(({ data }) => data?.undeliverable);
  expect(returned.map(({ to }) => to)).toEqual(["reviewer", "ada"]);
});

test("pause stops every agent at its next turn and hands over, and resume goes on from there", async () => {
  const turns = { alpha: held(), beta: held() };
  const repo = givenTeam(world, {
    architect: () => plan(["alpha", "beta"]),
    implementer: byTurn((request) => turns[componentOf(request)].reply()),
  });
  const { id } = await runAs(world, "standard", 0, "--yes", "--detach", "--skip", "review,learn");
  await asked(world, "implementer", 2);
  const pausing = world.json(["pause", id]);
  await until("the pause", async () => (await messagesOf(world, { id })).some(({ data }) => data?.pauses));
  for (const [name, turn] of Object.entries(turns)) turn.release(write(`${name}.js`, "// A module.\n"));
  await pausing;
  const paused = await world.json(["wait", id], 3);
  expect(paused).toMatchObject({ status: "paused", reason: null, question: null });
  expect([repo.changed(paused), requestsOf(world, "implementer").length]).toEqual([["alpha.js", "beta.js"], 2]);

  const run = await world.json(["resume", id]);
  expect([
    run.verified,
    run.branch,
    requestsOf(world, "implementer").length,
    requestsOf(world, "architect").length,
  ]).toEqual([true, paused.branch, 4, 1]);
  expect(repo.git("log", "--format=%B", run.branch)).not.toContain("Unfinished");
});

test("a run that is paused at a question asks it again, and can be cancelled while paused", async () => {
  givenTeam(world);
  const { id } = await runAs(world, "standard", 3);
  expect((await world.json(["pause", id])).status).toBe("paused");
  expect((await world.json(["resume", id], 3)).question.kind).toBe("approval");
  await world.text(["pause", id]);
  expect((await world.json(["cancel", id])).status).toBe("cancelled");
  expect(world.requests.map(({ role }) => role)).toEqual(["architect", "plan-critic"]);
});

test("the questions of two agents are put one at a time, and each gets its own answer", async () => {
  const implementer = byTurn(
    ({ agent }) => ask(`What of ${agent}?`),
    (request) => write(`${componentOf(request)}.js`, `// ${request.news}\n`),
  );
  const repo = givenTeam(world, { architect: () => plan(["alpha", "beta"]), implementer });
  let run = await runAs(world, "standard", 3, "--yes", "--skip", "review,learn");
  for (const code of [3, 0]) {
    await world.text(["answer", run.id, run.question.text.toUpperCase()]);
    run = await world.json(["wait", run.id], code);
  }
  expect(repo.delivered(run, "alpha.js").toString()).toContain("ALPHA");
  expect(repo.delivered(run, "beta.js").toString()).toContain("BETA");
});

test("abort on a run's channel cancels its commands, and the work of each component is kept", async () => {
  const sleep = longSleep();
  const implementer = byTurn((request) => write(`${componentOf(request)}.js`, "// A module.\n"), bash(sleep.command));
  const repo = givenTeam(world, { architect: () => plan(["alpha", "beta"]), implementer });
  const { id } = await runAs(world, "standard", 0, "--yes", "--detach");
  await asked(world, "implementer", 4);
  await until("the command", sleep.running);
  await world.text(["channel", "send", id, "Stop", "--as", "ada", "--type", "abort"]);
  expect(repo.changed(await world.json(["wait", id], 4))).toEqual(["alpha.js", "beta.js"]);
  expect(sleep.running()).toBe(false);
});

test("revise reworks a finished run in a new commit on its branch, which is checked and reviewed", async () => {
  const implementer = byTurn(
    write("alpha.js", "// A.\n"),
    submit(),
    write("alpha.js", "// Renamed.\n"),
    submit({ title: "refactor: rename it" }),
  );
  const repo = givenTeam(world, { implementer });
  const first = await runAs(world, "standard", 0, "--yes");
  expect((await world.waggle(["revise", first.id, " "])).code).toBe(2);
  world.requests.length = 0;
  const run = await world.json(["revise", first.id, "Rename it"]);
  expect([run.branch, run.verified, stagesOf(run).plan]).toEqual([first.branch, true, "done"]);
  expect([subjectsOf(repo, run), repo.git("rev-parse", `${run.branch}^`)]).toEqual([
    ["feat: add alpha", "refactor: rename it"],
    first.head,
  ]);
  expect(rolesIn(world).sort()).toEqual(["implementer", "reviewer", "security-reviewer"]);
  expect(requestsOf(world, "reviewer")[0].news).toMatch(/Rename it[\s\S]*\+\/\/ Renamed/);
});
