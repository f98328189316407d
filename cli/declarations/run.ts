import type { Command } from "commander";
import { AUTO, MOST_RIVALS, PIPELINES } from "../../schemas/pipeline-rules.ts";
import { command, LATEST_RUN, names, RUN, wholeNumber, withLimits, withPool } from "../define.ts";

const runs = () => import("../commands/run.ts");

export function addRunning(program: Command): void {
  withPool(
    withLimits(
      command(program, "run", "Start a run and follow it", 'run "Fix the off-by-one in paginate()" --budget 2'),
    ),
  )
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
  withPool(withLimits(command(program, "follow", "See an open pull request through CI, review and merge", "follow 42")))
    .argument("<pull>", "its number or its address")
    .action(async (pull, options) => (await runs()).follow(pull, options));
  withPool(
    withLimits(command(program, "patrol", "Look for neglect in the repository, and file issues", "patrol --dry-run")),
  )
    .option("--dry-run", "show what is found, and file nothing")
    .option("--base <ref>", "the commit to look at (default: HEAD)")
    .action(async (options) => (await import("../commands/patrol.ts")).patrol(options));
  command(program, "demo", "Watch a recorded swarm work on a small project, with no key", "demo").action(
    async (options) => (await import("../commands/demo.ts")).demo(options),
  );
}
