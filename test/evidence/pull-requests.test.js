import { expect, test } from "vitest";
import { answerRun, cancelRun } from "../../client/steer/steering.ts";
import { MEND } from "../support/projects.js";
import { byTurn, write } from "../support/script.js";
import { project, useTracking } from "../support/tracking.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const tracking = useTracking(world);

async function opened(settings, replies, whenAsked) {
  world.given(project({ merge: "auto", ...settings }));
  const hosted = await tracking.host();
  world.script({ implementer: byTurn(MEND, ...replies) });
  const started = await tracking.start();
  await whenAsked?.(await tracking.reaches(started, ({ question }) => question), hosted);
  const run = await tracking.reaches(started, ({ pullRequest }) => pullRequest);
  await hosted.check(run.head, "ci", "success");
  await hosted.review(run.pullRequest.number, "APPROVE");
  return { run, hosted };
}

async function leftToAPerson(run, hosted) {
  await tracking.reaches(run, ({ pullRequest }) => pullRequest.done.includes("ready"));
  await tracking.looks(hosted, run.pullRequest.number);
  expect(tracking.github.requests.filter(({ path }) => path.endsWith("/merge"))).toEqual([]);
  await cancelRun(await tracking.client(), await tracking.state(run));
  await tracking.ended(run);
  return (await tracking.events(run)).find(({ status }) => status === "ready").text;
}

test("evidence is pushed with the branch, once the tier's approval is given; a critical change is not merged by itself", async () => {
  const policy = { tiers: { critical: { paths: ["double.js"], approvals: ["pr"] } } };
  const { run, hosted } = await opened({ policy }, [], async (waiting, hosted) => {
    expect([waiting.question.text, tracking.git(hosted, "for-each-ref", "--format=%(refname)")]).toEqual([
      expect.stringMatching(/risk is critical.*Push the branch/),
      "refs/heads/trunk",
    ]);
    await answerRun(await tracking.client(), waiting, "approve", "");
  });
  const [line, another] = tracking.git(hosted, "notes", "--ref", "waggle", "show", run.head).split("\n");
  expect([JSON.parse(atob(JSON.parse(line).payload)).predicate.approvals, another]).toEqual([
    [expect.objectContaining({ step: "pr", commit: run.head, by: "person" })],
    undefined,
  ]);
  expect(await leftToAPerson(run, hosted)).toContain(
    "left to a person, as the policy says so for this change (critical)",
  );
  await world.text(["verify", run.head]);
});

test("a conditional guard rules out auto-merge", async () => {
  const { run, hosted } = await opened({}, [write("port.js", "process.env.NEW_PORT;\n")]);
  expect(await leftToAPerson(run, hosted)).toMatch(/the guard has doubts.*NEW_PORT/);
});
