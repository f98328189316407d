import type { Stage } from "../../schemas/pipeline.ts";
import { isSmall, USUAL_REVIEWERS, withStage } from "../../schemas/pipeline-rules.ts";
import { listSome } from "../../schemas/text.ts";
import type { Run } from "../run.ts";
import { owedReviews } from "./guard.ts";

const FILES_THAT_NEED_REVIEW = 6;

/** A small run whose change has outgrown it is reviewed. So is any change to a high-risk path, whatever was
 * skipped, and the reviewers that its tier names read the very commit that is delivered. */
export function gainReview(run: Run): void {
  gainUsualReview(run);
  const owed = owedReviews(run);
  if (owed.length === 0 || run.statusOf("review") === "pending") return;
  const text = `The policy has ${owed.join(" and ")} read the change as it is now.`;
  run.changeCourse(text, { stages: withReview(run.state.stages) });
}

function gainUsualReview(run: Run): void {
  const { pipeline, work, survey, settings, stages, reviewers } = run.state;
  const [risky, fileCount] = [survey?.riskyPaths ?? [], work?.fileCount ?? 0];
  const isLarge = isSmall(pipeline) && fileCount >= FILES_THAT_NEED_REVIEW && !settings.skip.includes("review");
  if ((!isLarge && risky.length === 0) || hasCodeReview(run)) return;
  const added = USUAL_REVIEWERS.filter((name) => risky.length > 0 || !settings.skip.includes(name));
  const why = risky.length ? `touches a high-risk path (${listSome(risky, 3)})` : `has ${fileCount} files`;
  const change = { stages: withReview(stages), reviewers: [...new Set([...reviewers, ...added])] };
  run.changeCourse(`The change ${why}, so it is reviewed.`, change);
}

function hasCodeReview(run: Run): boolean {
  const { pipeline, reviewers } = run.state;
  const status = run.statusOf("review");
  if (status === undefined || status === "skipped") return false;
  return reviewers.some((name) => USUAL_REVIEWERS.includes(name) || !isSmall(pipeline));
}

function withReview(stages: Stage[]): Stage[] {
  const others = stages.filter(({ name }) => name !== "review");
  const names = stages.map(({ name }) => name);
  return withStage(names, "review").map(
    (name) => others.find((stage) => stage.name === name) ?? { name, status: "pending" },
  );
}
