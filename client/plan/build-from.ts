import { basename } from "node:path";
import { readProjectConfig } from "../../infra/config/config-files.ts";
import { Checkout } from "../../infra/git/checkout.ts";
import type { Home } from "../../infra/system/home.ts";
import { Refusal } from "../../schemas/failure.ts";
import type { Stage } from "../../schemas/pipeline.ts";
import { AUTO, DESIGN_LABELS, isErrand } from "../../schemas/pipeline-rules.ts";
import { outlineOf } from "../../schemas/plan/outline.ts";
import type { RunState } from "../../schemas/run-state.ts";
import { oneLine, paragraphs } from "../../schemas/text.ts";
import { type PlannedRun, planRun, type RunRequest } from "../request.ts";
import { type Story, tasksOfStories } from "../spec/stories.ts";
import { type PlanFile, readSource } from "./source.ts";

/** Work that was worth a plan is worth a review. */
const USUAL_PIPELINE = "standard";

type Say = (text: string) => void;

/** A run that builds what a person has settled on, so no architect takes part, not even after a finding about design. */
export async function planFromPlan(
  home: Home,
  { plan: file, ...request }: RunRequest & { plan: PlanFile },
  say: Say,
): Promise<PlannedRun> {
  if (request.with?.includes("plan"))
    throw new Refusal("--plan gives the plan, and --with plan has one written. Choose one.");
  const source = await readSource(home, request.cwd, file);
  if ("stories" in source) return planStories(home, request, source.stories, say);
  const name = oneLine(basename(file.path), 100);
  const wish = { ...request, pipeline: await pipelineFor(home, request), skip: [...(request.skip ?? []), "plan"] };
  if ("prose" in source) {
    const task = paragraphs(
      request.task,
      source.prose,
      `That is the plan from ${name}. Build all of it, as it is written.`,
    );
    const planned = await planRun(home, { ...wish, task }, say);
    say(`${name} lists no components with their files, so one implementer builds it as it is written.`);
    return { ...planned, state: withoutPlanning(planned.state, name) };
  }
  const { plan } = source;
  const task =
    paragraphs(request.task, request.task.trim() !== source.task && source.task) || `Build the plan in ${name}`;
  const docs = plan.documentation?.length && !wish.skip.includes("docs") ? ["docs"] : [];
  const planned = await planRun(home, { ...wish, task, with: [...(request.with ?? []), ...docs] }, say);
  const state = { ...withoutPlanning(planned.state, name), plan: outlineOf(plan, planned.state.repository.dir) };
  return {
    ...{ ...planned, state },
    store: async (blobs, state) => ({
      ...state,
      papers: { ...state.papers, plan: await blobs.putJson(state.id, plan) },
    }),
  };
}

async function pipelineFor(home: Home, { pipeline, cwd }: RunRequest): Promise<string> {
  const named = pipeline ?? readProjectConfig(await Checkout.find(cwd, home.env)).pipeline ?? AUTO;
  if (isErrand(named))
    throw new Refusal(`The pipeline "${named}" builds no plan. Leave --pipeline out, or name another.`);
  return named === AUTO ? USUAL_PIPELINE : named;
}

/** A plan settles the design too, unless the run asks for that stage itself. */
function withoutPlanning(state: RunState, name: string): RunState {
  const { labels, with: added } = state.settings;
  const wantsDesign = added.includes("design") || Object.values(DESIGN_LABELS).some((label) => labels.includes(label));
  const settled = (stage: Stage): Stage =>
    stage.name === "plan" || (stage.name === "design" && !wantsDesign)
      ? { name: stage.name, status: "skipped", reason: `The plan is from ${name}.` }
      : stage;
  return { ...state, stages: state.stages.map(settled) };
}

async function planStories(home: Home, request: RunRequest, stories: Story[], say: Say): Promise<PlannedRun> {
  if (request.issue !== undefined || request.ticket)
    throw new Refusal("A spec is built as a batch, which has no issue of its own. Leave out --issue and --ticket.");
  const tasks = tasksOfStories(stories, { mvpOnly: true }).map((story) => ({
    ...story,
    task: paragraphs(story.task, request.task),
  }));
  const { planBatch } = await import("../batch/request.ts");
  return planBatch(home, { ...request, given: { name: "the spec's MVP", tasks } }, say);
}
