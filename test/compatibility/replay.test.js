import { readdirSync } from "node:fs";
import { join } from "node:path";
import { Worker } from "@temporalio/worker";
import { expect, test } from "vitest";
import { packagePath } from "../../infra/system/home.ts";
import * as workflows from "../../workflows/index.ts";
import { FIXTURES, readStored, versions } from "../support/fixture.js";

const stored = versions().flatMap((version) =>
  readdirSync(join(FIXTURES, version, "histories")).map((name) => ({
    workflowId: `${version}/${name}`,
    history: readStored(version, "histories", name),
  })),
);

test("there is a history of every type of workflow", () => {
  const types = stored.map(
    ({ history }) => history.events[0].workflowExecutionStartedEventAttributes.workflowType.name,
  );
  expect([...new Set(types)].sort()).toEqual(Object.keys(workflows).sort());
});

test("every stored history replays, and one with another step in it does not", async () => {
  const altered = { workflowId: "altered", history: structuredClone(stored[0].history) };
  const step = altered.history.events.findLast((event) => event.activityTaskScheduledEventAttributes);
  step.activityTaskScheduledEventAttributes.activityType.name = "anotherStep";
  const options = { workflowBundle: { codePath: packagePath("dist/workflows.cjs") } };
  const errors = {};
  for await (const { workflowId, error } of Worker.runReplayHistories(options, [...stored, altered])) {
    errors[workflowId] = error ? `${error.name}: ${error.message}` : null;
  }
  expect(errors).toEqual({
    ...Object.fromEntries(stored.map(({ workflowId }) => [workflowId, null])),
    altered: expect.stringMatching(/^DeterminismViolationError.*anotherStep/s),
  });
});
