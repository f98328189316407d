import { expect, test } from "vitest";
import { MEND } from "../support/projects.js";
import { project, useTracking } from "../support/tracking.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const tracking = useTracking(world);

test("an issue becomes a pull request, and is closed by its merge", async () => {
  const hosted = await tracking.given(project({ merge: "auto" }), MEND);
  const issue = await hosted.openIssue({ title: "Make double() double", body: "It adds." });
  const run = await world.json(["run", "--issue", "1", "--pr", "--pipeline", "fast"], 0);
  expect(run).toMatchObject({ status: "running", verified: true, pullRequest: { number: 2, state: "open" } });
  await hosted.check(run.head, "ci", "success");
  await hosted.review(2, "APPROVE");
  await tracking.ended(run);
  expect(await world.json(["wait", run.id], 0)).toMatchObject({ status: "done", pullRequest: { state: "merged" } });
  expect(hosted.issue(issue)).toMatchObject({ state: "closed", labels: [] });
  expect(hosted.tip(run.branch)).toBeUndefined();
});
