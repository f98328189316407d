import type { Command } from "commander";
import { MOST_PARALLEL, USUAL_PARALLEL } from "../../schemas/batch/rules.ts";
import { command, names, wholeNumber, withLimits, withPool } from "../define.ts";

export function addCreate(program: Command): void {
  const description = "Build a new project from a specification, or go on with what is left of it";
  withPool(withLimits(command(program, "create", description, "create spec.md --budget 50")))
    .argument("[spec]", 'a file, a folder that "waggle spec" wrote, or words; - reads standard input')
    .option("--remote", "give each feature an issue on GitHub, and push it as it passes")
    .option(
      "--parallel <count>",
      `how many features are under way at once (default: ${USUAL_PARALLEL})`,
      wholeNumber(1, MOST_PARALLEL),
    )
    .option("--pipeline <name>", "the pipeline of each feature")
    .option("--with <names>", "add these stages or reviewers to each feature", names)
    .option("--skip <names>", "drop these stages or reviewers from each feature", names)
    .action(async (spec, options) => (await import("../commands/create.ts")).create(spec, options));
}
