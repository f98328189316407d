import { type Command, Option } from "commander";
import {
  CALLS_PER_USD,
  MOST_FROM_HISTORY,
  MOST_REPEATS,
  MOST_RUNS_AT_ONCE,
  USUAL_RUNS_AT_ONCE,
  USUAL_TOTAL_USD,
} from "../../schemas/eval/limits.ts";
import { command, dollars, names, wholeNumber, withPool } from "../define.ts";

const CALLS = wholeNumber(1, 100_000_000);

export function addEval(program: Command): void {
  const example = "eval tasks.jsonl --pipeline fast,standard --total-budget 100";
  withPool(command(program, "eval", "Measure pipelines and models on tasks with hidden tests", example))
    .argument("[tasks]", "JSON Lines in SWE-bench's format; - reads standard input")
    .option("--pipeline <names>", "the pipelines to measure, separated by commas", names)
    .option("--model <names>", "the models to measure, each as provider/name and for every tier", names)
    .option("--repeat <count>", "how often each task is run in each way (default: 1)", wholeNumber(1, MOST_REPEATS))
    .option(
      "--parallel <count>",
      `how many runs are under way at once (default: ${USUAL_RUNS_AT_ONCE})`,
      wholeNumber(1, MOST_RUNS_AT_ONCE),
    )
    .option("--budget <usd>", "the most that one run may spend", dollars)
    .option("--max-calls <count>", "the most model calls that one run may make", wholeNumber(1, 1_000_000))
    .option("--total-budget <usd>", `the most that all runs may spend (default: ${USUAL_TOTAL_USD})`, dollars)
    .option(
      "--total-calls <count>",
      `the most model calls of all runs (default: ${CALLS_PER_USD} a dollar, and at least ${CALLS_PER_USD * USUAL_TOTAL_USD})`,
      CALLS,
    )
    .option("--name <name>", "results are kept and reused under this name (default: the file's)")
    .option("--out <folder>", "where to write the report and the predictions (default: the eval's own folder)")
    .option("--unproven", "also run the tasks that cannot be judged here, for their predictions")
    .option("--improve", "have one role's prompt changed, and offer a branch if the tasks show it to be better")
    .addOption(
      new Option("--from-history <count>", "run nothing, and write tasks made from this repository's fix commits")
        .argParser(wholeNumber(1, MOST_FROM_HISTORY))
        .conflicts(["improve", "pipeline", "model", "repeat", "unproven", "out"]),
    )
    .action(async (tasks, options) => (await import("../commands/eval.ts")).evaluate(tasks, options));
}
