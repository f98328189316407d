import { compose, isSmall } from "../../schemas/pipeline-rules.ts";
import type { Run } from "../run.ts";

/** Asks a person for the plan that an implementer wants. If they grant it, the run goes back for one. */
export async function callForPlan(run: Run, why: string): Promise<boolean> {
  const { settings, stages: before } = run.state;
  if (settings.skip.includes("plan")) return false;
  const text = `The implementer calls for a plan: ${why}\nPlan the task? If you reject that, it goes on alone.`;
  const answer = settings.yes
    ? undefined
    : await run.person.put({ kind: "approval", text, options: ["approve", "reject"] });
  if (answer?.choice === "reject") return false;

  const pipeline = isSmall(run.state.pipeline) ? "standard" : run.state.pipeline;
  const done = before.filter(({ status }) => status === "done" || status === "skipped");
  const { stages, reviewers } = compose(pipeline, {
    ...settings,
    with: [...settings.with, "plan", ...done.map(({ name }) => name)],
  });
  const kept = stages.map((stage) => done.find(({ name }) => name === stage.name) ?? stage);
  run.changeCourse(`The task needs a plan, so the run goes on as ${pipeline}.`, { pipeline, stages: kept, reviewers });
  return true;
}
