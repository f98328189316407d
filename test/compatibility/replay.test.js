import { readdirSync } from "node:fs";
import { Worker } from "@temporalio/worker";
import { expect, test } from "vitest";
import { packagePath } from "../../infra/system/home.ts";
import { ERRANDS } from "../../schemas/errands.ts";
import { AUTO, PIPELINES } from "../../schemas/pipeline-rules.ts";
import * as workflows from "../../workflows/index.ts";
import { FIXTURES, readStored } from "../support/fixture.js";

const stored = readdirSync(FIXTURES, { recursive: true })
  .filter((path) => path.includes("/histories/"))
  .sort()
  .map((path) => ({ workflowId: path, history: readStored(path) }));

test("there is a history of every type of workflow, and of every pipeline", () => {
  const starts = stored.map(({ history }) => history.events[0].workflowExecutionStartedEventAttributes);
  expect(new Set(starts.map(({ workflowType }) => workflowType.name))).toEqual(new Set(Object.keys(workflows)));
  const pipelines = starts.flatMap(({ input }) => JSON.parse(atob(input.payloads[0].data)).pipeline ?? []);
  expect(new Set(pipelines)).toEqual(new Set([AUTO, ...Object.keys({ ...PIPELINES, ...ERRANDS })]));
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
