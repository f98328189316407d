import { expect, test } from "vitest";
import { compose, orderFault, PIPELINES, pipelineFor } from "../../schemas/pipeline-rules.ts";

const PLAINLY = { pipelines: {}, with: [], skip: [], labels: [], hasProject: false };
const stagesOf = (name, choices) =>
  compose(name, { ...PLAINLY, ...choices })
    .stages.map((stage) => stage.name)
    .join(" ");

test.each([
  ["trivial", "bug", "fast"],
  ["simple", "docs", "light"],
  ["moderate", "bug", "fix"],
  ["complex", "bug", "fix"],
  ["moderate", "refactor", "standard"],
  ["complex", "feature", "full"],
])("triage sends a %s %s to %s", (complexity, kind, pipeline) => {
  expect(pipelineFor({ complexity, kind })).toBe(pipeline);
});

test("flags, labels and PROJECT.md add stages in their usual place", () => {
  expect(stagesOf("fast", { with: ["docs", "plan", "db-reviewer"], labels: ["needs-design"], hasProject: true })).toBe(
    "intake triage design plan implement verify review docs deliver",
  );
  expect(compose("fast", { ...PLAINLY, with: ["db-reviewer"] }).reviewers).toEqual(["db-reviewer"]);
});

test("a pipeline of one's own cannot leave out the checks, or put a stage where it cannot work", () => {
  expect(stagesOf("bare", { pipelines: { bare: { stages: ["implement"] } } })).toBe("intake implement verify deliver");
  expect([["plan"], ["implement", "implement"], ["implement", "plan"]].map(orderFault)).toEqual([
    'a pipeline needs the stage "implement"',
    '"implement" is listed twice',
    '"plan" has to come before "implement"',
  ]);
  expect(Object.values(PIPELINES).filter(({ stages }) => orderFault(stages))).toEqual([]);
});
