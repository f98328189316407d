import type { Command } from "commander";
import { command, withPool, withSpending } from "../define.ts";

export function addPlan(program: Command): void {
  const description = "Plan a task, as Markdown to edit and build later";
  const plan = command(program, "plan", description, 'plan "Add CSV export" --out plan.md')
    .argument("[task]", "what to plan, or - to read it from standard input")
    .option("--file <file>", "read the task from a file")
    .option("--issue <ref>", "take the task from an issue: 42, owner/repo#42, PROJ-42 or its address")
    .option("--out <file>", "write the approved plan there")
    .option("--file-issues", "file each component as an issue, with its dependencies")
    .option(
      "--spec <path>",
      "with --file-issues: file this spec's stories, or this plan's components, and ask no model",
    )
    .option("--base <ref>", "the commit to plan for (default: HEAD)");
  withPool(withSpending(plan))
    .option("-y, --yes", "approve the plan")
    .option("--detach", "return once the run has started")
    .action(async (task, options) => (await import("../commands/plan.ts")).plan(task, options));
}
