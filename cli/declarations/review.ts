import type { Command } from "commander";
import { command, names, withLimits, withPool } from "../define.ts";

export function addReview(program: Command): void {
  const description = "Review a branch or a pull request, or audit the whole tree";
  withPool(withLimits(command(program, "review", description, "review my-branch --base trunk")))
    .argument("[ref]", "the branch or commit (default: HEAD)")
    .option("--base <ref>", "the branch that it is to be merged into (default: the repository's default branch)")
    .option("--pr <number>", "review this pull request: its number or its address")
    .option("--post", "post the review on the pull request, with inline comments")
    .option("--fix", "deliver a branch with the fixes")
    .option("--all", "audit the whole tree for security, tests, docs and technical debt")
    .option("--with <names>", "add these reviewers, separated by commas", names)
    .option("--skip <names>", "drop these reviewers", names)
    .action(async (ref, options) => (await import("../commands/review.ts")).review(ref, options));
}
