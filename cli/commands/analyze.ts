import { type AnalysisRequest, planAnalysis } from "../../client/analysis/request.ts";
import { homeOf } from "../../infra/system/home.ts";
import { withClient } from "../with-client.ts";
import { attended, begin, conclude, type FollowOptions, readTask } from "./run.ts";

type AnalyzeOptions = Omit<AnalysisRequest, "topic" | "cwd"> & FollowOptions;

export async function analyze(argument: string | undefined, options: AnalyzeOptions): Promise<void> {
  const request = { ...attended(options), topic: await readTask(argument), cwd: process.cwd() };
  const planned = await planAnalysis(homeOf(process.env), request);
  await withClient(async (client) => conclude(client, await begin(client, planned), options), { startsWork: true });
}
