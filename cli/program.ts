import { Command } from "commander";
import { version } from "../infra/system/home.ts";
import { Refusal } from "../schemas/failure.ts";
import { addAnalysis } from "./declarations/analysis.ts";
import { addBatch } from "./declarations/batch.ts";
import { addBuild } from "./declarations/build.ts";
import { addCache } from "./declarations/cache.ts";
import { addChannels } from "./declarations/channel.ts";
import { addCreate } from "./declarations/create.ts";
import { addDaemon } from "./declarations/daemon.ts";
import { addDoors } from "./declarations/doors.ts";
import { addEval } from "./declarations/eval.ts";
import { addEvidence } from "./declarations/evidence.ts";
import { addFleet } from "./declarations/fleet.ts";
import { addInspecting } from "./declarations/inspect.ts";
import { addLocal } from "./declarations/local.ts";
import { addMemory } from "./declarations/memory.ts";
import { addPlan } from "./declarations/plan.ts";
import { addRelease } from "./declarations/release.ts";
import { addReview } from "./declarations/review.ts";
import { addRunning } from "./declarations/run.ts";
import { addSpec } from "./declarations/spec.ts";
import { addSteering } from "./declarations/steering.ts";

/** A command's code is loaded when it runs, so that the others cost nothing at start-up. */
export function createProgram(): Command {
  const program = new Command("waggle")
    .description("Turns a task into a verified branch.")
    .version(version())
    .option("-C <dir>", "work as if started in this folder")
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError("Add --help to see how it is used.")
    .addHelpText("after", '\nExamples:\n  waggle demo\n  waggle run "Fix the off-by-one in paginate()"')
    .hook("preAction", (root) => changeFolder(root.opts().C))
    .exitOverride();
  for (const add of [
    ...[addRunning, addPlan, addSpec, addAnalysis, addReview, addBatch, addCreate, addEval],
    ...[addInspecting, addSteering, addChannels, addMemory, addDaemon],
    ...[addEvidence, addBuild, addCache, addRelease, addDoors, addLocal, addFleet],
  ])
    add(program);
  return program;
}

function changeFolder(folder: string | undefined): void {
  try {
    if (folder) process.chdir(folder);
  } catch {
    throw new Refusal(`-C ${folder}: there is no such folder.`);
  }
}
