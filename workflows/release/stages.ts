import type { Run } from "../run.ts";
import { deploy } from "./deploy.ts";
import { prove, record } from "./incidents.ts";
import { setUp } from "./planning.ts";

async function read(run: Run, what: "state" | "logs"): Promise<void> {
  await setUp(run);
  await run.steps.readUnits(run.context, what);
}

export const RELEASE_STAGES = {
  ...{ deploy, record, prove },
  compare: (run: Run) => read(run, "state"),
  collect: (run: Run) => read(run, "logs"),
};
