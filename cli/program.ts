import { Command } from "commander";
import { version } from "../infra/system/home.ts";
import { DEFAULT_DAYS, MOST_DAYS } from "../schemas/choices.ts";
import { Refusal } from "../schemas/failure.ts";
import { DEFAULT_POOL } from "../schemas/names.ts";
import { AUTO, MOST_RIVALS, PIPELINES } from "../schemas/pipeline-rules.ts";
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
import { addMemory } from "./declarations/memory.ts";
import { addPlan } from "./declarations/plan.ts";
import { addRelease } from "./declarations/release.ts";
import { addReview } from "./declarations/review.ts";
import { addSpec } from "./declarations/spec.ts";
import { addSteering } from "./declarations/steering.ts";
import { command, names, RUN, wholeNumber, withLimits } from "./define.ts";

const LATEST_RUN = `${RUN} (default: this repository's latest run)`;

// A command's code is loaded when it runs, so that the others cost nothing at start-up.
const runs = () => import("./commands/run.ts");
const inspect = () => import("./commands/inspect.ts");

const local = () => import("./commands/local.ts");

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

function addRunning(program: Command): void {
  withLimits(command(program, "run", "Start a run and follow it", 'run "Fix the off-by-one in paginate()" --budget 2'))
    .argument("[task]", "what to do, or - to read it from standard input")
    .option("--file <file>", "read the task from a file")
    .option("--issue <ref>", "take the task from an issue: 42, owner/repo#42, PROJ-42 or its address")
    .option("--plan <file>", "build from this plan, or from a spec")
    .option("--ticket", "make an issue of the task, once you have approved it")
    .option("--pr", "push the branch, open a pull request, and go on following it")
    .option("--pipeline <name>", `${AUTO} (default), ${Object.keys(PIPELINES).join(", ")}, or one of your own`)
    .option("--with <names>", "add these stages or reviewers, separated by commas", names)
    .option("--skip <names>", "drop these stages or reviewers", names)
    .option("--compete <count>", "have this many rivals build each component", wholeNumber(1, MOST_RIVALS))
    .option("--label <names>", "needs-design or needs-architecture adds the design stage, and a document", names)
    .option("--base <ref>", "the commit to start from (default: HEAD)")
    .option("--pool <name>", `the pool of workers (default: ${DEFAULT_POOL})`)
    .action(async (task, options) => (await runs()).run(task, options));
  command(program, "wait", "Follow a run until it ends or asks", "wait fix-the")
    .argument("[run]", LATEST_RUN)
    .action(async (run, options) => (await runs()).wait(run, options));
  withLimits(
    command(program, "resume", "Go on from where a run paused, failed or was cancelled", "resume fix-the --budget 20"),
  )
    .argument("<run>", RUN)
    .action(async (run, options) => (await runs()).resume(run, options));
  withLimits(command(program, "revise", "Rework a finished run, on the same branch", 'revise fix-the "Use a constant"'))
    .argument("<run>", RUN)
    .argument("<text>", "what to change, or - to read it from standard input")
    .option("--on <part>", "for a spec: the document or the dimension that the text is about")
    .action(async (run, text, options) => (await runs()).revise(run, text, options));
  withLimits(command(program, "follow", "See an open pull request through CI, review and merge", "follow 42"))
    .argument("<pull>", "its number or its address")
    .option("--pool <name>", `the pool of workers (default: ${DEFAULT_POOL})`)
    .action(async (pull, options) => (await runs()).follow(pull, options));
  withLimits(command(program, "patrol", "Look for neglect in the repository, and file issues", "patrol --dry-run"))
    .option("--dry-run", "show what is found, and file nothing")
    .option("--base <ref>", "the commit to look at (default: HEAD)")
    .option("--pool <name>", `the pool of workers (default: ${DEFAULT_POOL})`)
    .action(async (options) => (await import("./commands/patrol.ts")).patrol(options));
  command(program, "demo", "Watch a recorded swarm work on a small project, with no key", "demo").action(
    async (options) => (await import("./commands/demo.ts")).demo(options),
  );
}

function addInspecting(program: Command): void {
  const aboutRun = (name: string, description: string, example: string): Command =>
    command(program, name, description, example).argument("[run]", LATEST_RUN);
  aboutRun("status", "Show one run", "status --json").action(async (run, options) =>
    (await import("./commands/status.ts")).status(run, options),
  );
  command(program, "list", "Show all runs, newest first", "list").action(async (options) =>
    (await inspect()).list(options),
  );
  aboutRun("logs", "Show a run's events, or one agent's transcript", "logs --agent implementer")
    .option("-f, --follow", "go on until the run ends")
    .option("--all", "follow every run and every daemon, after the latest events")
    .option("--no-follow", "with --all, show the latest events and stop")
    .option("--agent <agent>", "show this agent's transcript")
    .action(async (run, options) =>
      options.all
        ? (await import("./commands/all-logs.ts")).allLogs(run, options)
        : (await inspect()).logs(run, options),
    );
  command(program, "metrics", "Show success, cost, time and the DORA measures", "metrics --days 30")
    .option("--days <count>", "how far to look back", wholeNumber(1, MOST_DAYS), DEFAULT_DAYS)
    .action(async (options) => (await import("./commands/metrics.ts")).metrics(options));
  aboutRun("diff", "Show the change", "diff | git apply").action(async (run, options) =>
    (await inspect()).diff(run, options),
  );
  aboutRun("fetch", "Bring a run's branch into this clone", "fetch fix-the").action(async (run, options) =>
    (await inspect()).fetch(run, options),
  );
  aboutRun("report", "Print the Markdown report", "report > report.md")
    .option("--html", "print one page that needs no other file, with the diff, the timeline and the screenshots")
    .action(async (run, options) => (await import("./commands/report.ts")).report(run, options));
  aboutRun("export", "Write everything about a run into a folder, with a recording", "export --out /tmp/recorded")
    .option("--out <folder>", "where to write (default: waggle-ID)")
    .action(async (run, options) => (await inspect()).exportTo(run, options));
}

function addLocal(program: Command): void {
  command(program, "init", "Write waggle.yaml with the detected set-up and checks", "init")
    .option("--project", "draft PROJECT.md instead: goals, scope and constraints")
    .option("--force", "replace the file if it is there")
    .action(async (options) => (await local()).init(options));
  command(program, "doctor", "Try each part for real, and say how to mend what fails", "doctor").action(
    async (options) => (await import("./commands/doctor.ts")).doctor(options),
  );
  command(program, "up", "Start the local servers and a worker", "up --workers 0 --json")
    .option("--workers <count>", "how many workers to keep (default: 1)", wholeNumber(0, 64))
    .action(async (options) => (await local()).up(options));
  command(program, "down", "Stop the local stack; open runs go on at its next start", "down").action(async (options) =>
    (await local()).down(options),
  );
}

function changeFolder(folder: string | undefined): void {
  try {
    if (folder) process.chdir(folder);
  } catch {
    throw new Refusal(`-C ${folder}: there is no such folder.`);
  }
}
