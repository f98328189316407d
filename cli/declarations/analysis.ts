import { type Command, Option } from "commander";
import { DEPTH_NAMES, PERSPECTIVES } from "../../schemas/analysis/perspectives.ts";
import { command, names, withPool, withSpending } from "../define.ts";

export function addAnalysis(program: Command): void {
  const description = "Study a question about the code from several perspectives, and change nothing";
  const analyze = command(program, "analyze", description, 'analyze "Why is start-up slow?" --out analysis')
    .argument("[topic]", "what to find out, or - to read it from standard input")
    .addOption(
      new Option("--depth <depth>", "one perspective; several and a round of discussion; or up to five that you steer")
        .choices(DEPTH_NAMES)
        .default("standard"),
    )
    .option("--focus <names>", `the perspectives, separated by commas: ${PERSPECTIVES.join(", ")}`, names)
    .option("--goals", "report progress against the goals in PROJECT.md")
    .option("--out <folder>", "write conclusions.json and report.md there")
    .option("--base <ref>", "the commit to look at (default: HEAD)");
  withPool(withSpending(analyze))
    .option("-y, --yes", "in a deep analysis, go on until nothing is unsettled, and do not ask")
    .option("--detach", "return once the run has started")
    .action(async (topic, options) => (await import("../commands/analyze.ts")).analyze(topic, options));
}
