import { resolve } from "node:path";
import type { Home } from "../../infra/system/home.ts";
import { CONCLUSIONS_FILE } from "../../schemas/analysis/conclusions.ts";
import { goalsIn, MOST_GOALS } from "../../schemas/analysis/goals.ts";
import { type Depth, freshAnalysis, PERSPECTIVES, type Perspective } from "../../schemas/analysis/perspectives.ts";
import { Refusal } from "../../schemas/failure.ts";
import { outFileAt } from "../out-files.ts";
import { type PlannedRun, planRun, type RunRequest } from "../request.ts";

const GOALS_TOPIC = "How far has the project come towards the goals in PROJECT.md?";
const OUT_FILES = [CONCLUSIONS_FILE, "report.md"];

export interface AnalysisRequest extends Omit<RunRequest, "task" | "pipeline"> {
  topic?: string;
  depth?: Depth;
  focus?: string[];
  goals?: boolean;
  /** A folder for the conclusions and the report. */
  out?: string;
}

export async function planAnalysis(home: Home, request: AnalysisRequest): Promise<PlannedRun> {
  const { topic, depth, focus, goals: hasGoals, out: folder, cwd } = request;
  const task = topic?.trim() || (hasGoals && GOALS_TOPIC);
  if (!task) throw new Refusal('The topic is empty. Say what to analyse: waggle analyze "Why is start-up slow?"');
  const order = freshAnalysis(task, depth, focus && perspectivesNamed(focus));
  if (depth === "quick" && order.perspectives.length > 1)
    throw new Refusal("A quick analysis has one perspective. Give --focus one, or use --depth standard.");
  const out = folder === undefined ? undefined : OUT_FILES.map((name) => outFileAt(resolve(cwd, folder, name)));
  const planned = await planRun(home, { ...request, task, pipeline: "analyze" });
  if (hasGoals) assertGoals(planned.charter?.project);
  return { ...planned, state: { ...planned.state, analysis: { ...order, hasGoals, out } } };
}

function perspectivesNamed(names: string[]): Perspective[] {
  const known = `There are: ${PERSPECTIVES.join(", ")}.`;
  if (names.length === 0) throw new Refusal(`--focus names no perspective. ${known}`);
  return names.map((name) => {
    const perspective = PERSPECTIVES.find((each) => each === name.toLowerCase());
    if (!perspective) throw new Refusal(`There is no perspective "${name}". ${known}`);
    return perspective;
  });
}

function assertGoals(project: string | undefined): void {
  if (!project) throw new Refusal("--goals needs a PROJECT.md with goals in it. To draft one: waggle init --project");
  const { length } = goalsIn(project);
  if (length === 0) throw new Refusal('PROJECT.md states no goal. List them under the heading "Goals".');
  if (length > MOST_GOALS)
    throw new Refusal(
      `PROJECT.md has ${length} goals, and ${MOST_GOALS} can be assessed. Indent the lesser ones under the main ones.`,
    );
}
