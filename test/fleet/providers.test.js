import { expect, test } from "vitest";
import { append, byTask, Fleet, metricOf, once } from "../support/fleet.js";
import { until } from "../support/processes.js";
import { PLAIN, TASK } from "../support/projects.js";
import { byTurn, held, refusal, submit, write } from "../support/script.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const WRITE = write("a.txt", "a\n");
const NO_MODEL = { env: { WAGGLE_MODEL: undefined } };
/** A request is admitted a moment before it arrives. */
const JITTER_MS = 400;

test("the daily budget stops every run, and a resume goes on once it is raised", async () => {
  const prices = { "openai-chat/scripted": { input: 0, output: 40_000 } };
  world.configure({ prices, dailyBudget: 1.5 });
  world.given(PLAIN, WRITE, append("one"));
  const first = await world.run(1);
  expect(first).toMatchObject({
    reason: { code: "budget", message: expect.stringContaining("daily budget is $1.50") },
  });
  expect([(await world.run(1)).usage.calls, world.repo.changed(first)]).toEqual([0, ["a.txt", "log.txt"]]);
  expect((await world.json(["fleet", "status"])).spend).toEqual({ todayUsd: 2, dailyBudget: 1.5 });
  world.configure({ prices, dailyBudget: 100 });
  expect([(await world.json(["resume", first.id])).verified, world.requests.length]).toEqual([true, 3]);
});

test("a model that is down is left for its fallback, in a new conversation, and the next run does not try it", async () => {
  world.configure({ models: { medium: ["anthropic/claude-sonnet-5-5", "openai-chat/spare"] } });
  world.given(PLAIN);
  const [primary, spare] = [byTurn(WRITE, refusal(529, "overloaded_error")), byTurn(append("spare"))];
  world.script({
    implementer: (request) => (request.format === "chat" ? spare : primary)(request),
    summarizer: () => ({ text: "I wrote a.txt." }),
  });
  const run = await world.json(["run", TASK, "--pipeline", "fast"], 0, NO_MODEL);
  const asked = () => world.requests.splice(0).map(({ format, role, turn }) => `${format} ${role} ${turn}`);
  expect([world.repo.changed(run), world.requests.at(-1).text]).toEqual([
    ["a.txt", "log.txt"],
    expect.stringContaining("I wrote"),
  ]);
  expect(asked()).toEqual([
    ...[0, 1, 1, 1].map((turn) => `messages implementer ${turn}`),
    ...["chat summarizer 0", "chat implementer 0", "chat implementer 1"],
  ]);
  await world.json(["run", TASK, "--pipeline", "fast"], 0, NO_MODEL);
  expect(asked()).toEqual(["chat implementer 0", "chat implementer 1"]);
});

test("a worker that is told to stop does not wait out a 429", async () => {
  world.configure({});
  const worker = world.start(["worker", "--pool", "patient"]);
  world.given(PLAIN, refusal(429, "rate_limit_error", { "retry-after": "290" }));
  // The Messages API has another address, whose pause holds up no other test.
  await world.run(0, "--detach", "--pool", "patient", "--model", "anthropic/claude-sonnet-5-5");
  await until("the wait", () => worker.err.includes("trying again"));
  worker.kill("SIGTERM");
  expect([(await worker.ended).code, world.requests.length]).toEqual([0, 1]);
}, 100_000);

test("a 429 to one worker holds back another's request, and requestsPerMinute spaces them all", async () => {
  world.configure({ requestsPerMinute: { "openai-chat": 60 } });
  const { temporal, nats } = await world.json(["up"]);
  const fleet = new Fleet(world, { TEMPORAL_ADDRESS: temporal.address, NATS_URL: nats.url });
  const far = await fleet.worker("far", {
    flags: ["--pool", "far"],
    config: { requestsPerMinute: { "openai-chat": 60 } },
  });
  const [refused, bystander] = [held(), held()];
  world.given(PLAIN);
  world.script({
    implementer: byTask({ refused: byTurn(once(refused, WRITE)), bystander: byTurn(bystander.reply, submit()) }),
  });
  const runs = [await fleet.start("refused", "--pool", "far"), await fleet.start("bystander")];
  await Promise.all([refused.asked, bystander.asked]);
  const refusedAt = Date.now();
  refused.release(refusal(429, "rate_limit_error", { "retry-after": "4" }));
  await until("the retry", () => far.err.includes("trying again"));
  bystander.release(WRITE);
  for (const { id } of runs) await fleet.json(["wait", id]);
  const later = world.requests.slice(2).map(({ at }) => at);
  // These are floors, which a slow machine cannot break.
  for (const [index, at] of later.entries())
    expect(at - refusedAt).toBeGreaterThanOrEqual(4000 + 1000 * index - JITTER_MS);
  expect([later.length, await metricOf(far, "waggle_model_retries_total")]).toEqual([3, 1]);
});
