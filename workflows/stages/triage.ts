import { RunFailure } from "../../schemas/failure.ts";
import { AUTO, compose, pipelineFor } from "../../schemas/pipeline-rules.ts";
import { oneLine } from "../../schemas/text.ts";
import { consult } from "../assignments.ts";
import type { Run } from "../run.ts";

/** Keeps the task within `PROJECT.md`, and under `auto` chooses the pipeline. */
export async function triage(run: Run): Promise<void> {
  const { result } = await consult<"triage">(run, { role: "triager", key: "triage", brief: { kind: "triage" } });
  const { settings } = run.state;
  const reason = oneLine(result.reason, 400);
  if (settings.hasProject && !result.inScope) {
    throw new RunFailure(
      "out-of-scope",
      `PROJECT.md excludes this task: ${reason}\nChange the task or that file, and start again.`,
    );
  }
  await run.person.clarifyAll(result.questions);
  if (run.state.pipeline !== AUTO) return;

  const pipeline = pipelineFor(result);
  const { stages, reviewers } = compose(pipeline, { ...settings, with: [...settings.with, "triage"] });
  const kept = stages.map((stage) => run.state.stages.find(({ name }) => name === stage.name) ?? stage);
  run.changeCourse(`Triage chose ${pipeline} (${result.complexity} ${result.kind}): ${reason}`, {
    pipeline,
    stages: kept,
    reviewers,
  });
}
