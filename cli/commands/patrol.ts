import { planRun } from "../../client/request.ts";
import type { RunLimits } from "../../infra/config/run-settings.ts";
import { homeOf } from "../../infra/system/home.ts";
import { PATROL_TASK } from "../../schemas/suspicion.ts";
import type { JsonOption } from "../with-client.ts";
import { startAndFollow } from "./run.ts";

type PatrolOptions = RunLimits & JsonOption & { dryRun?: boolean; base?: string; pool?: string };

export async function patrol({ dryRun, ...options }: PatrolOptions): Promise<void> {
  const request = { ...options, task: PATROL_TASK, cwd: process.cwd(), pipeline: "patrol", filesIssues: !dryRun };
  const planned = await planRun(homeOf(process.env), request);
  await startAndFollow(planned, options);
}
