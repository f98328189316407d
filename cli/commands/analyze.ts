import { type AnalysisRequest, planAnalysis } from "../../client/analysis/request.ts";
import { homeOf } from "../../infra/system/home.ts";
import { attended, type FollowOptions, readTask, startAndFollow } from "./run.ts";

type AnalyzeOptions = Omit<AnalysisRequest, "topic" | "cwd"> & FollowOptions;

export async function analyze(argument: string | undefined, options: AnalyzeOptions): Promise<void> {
  const request = { ...attended(options), topic: await readTask(argument), cwd: process.cwd() };
  const planned = await planAnalysis(homeOf(process.env), request);
  await startAndFollow(planned, options);
}
