import type { Command } from "commander";
import { MOST_PARALLEL, USUAL_PARALLEL } from "../../schemas/batch/rules.ts";
import { command, names, wholeNumber, withLimits, withPool } from "../define.ts";

export function addBatch(program: Command): void {
  const description = "Build many tasks, and merge them into one verified branch";
  withPool(withLimits(command(program, "batch", description, "batch backlog.md --budget 50")))
    .argument("[file]", "one task a line, or YAML with dependencies; - reads standard input")
    .option("--issues <refs>", "take the tasks from these issues, separated by commas", names)
    .option(
      "--parallel <count>",
      `how many tasks are under way at once (default: ${USUAL_PARALLEL})`,
      wholeNumber(1, MOST_PARALLEL),
    )
    .option("--pr", "have each task open a pull request of its own")
    .option("--pipeline <name>", "the pipeline of the tasks that name none")
    .option("--with <names>", "add these stages or reviewers to each task", names)
    .option("--skip <names>", "drop these stages or reviewers from each task", names)
    .option("--base <ref>", "the commit to start from (default: HEAD)")
    .action(async (file, options) => (await import("../commands/batch.ts")).batch(file, options));
}
