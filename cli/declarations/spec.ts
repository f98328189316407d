import type { Command } from "commander";
import { command, withLimits, withPool } from "../define.ts";

export function addSpec(program: Command): void {
  const description = "Turn an idea into a brief, requirements, an architecture and epics";
  withPool(withLimits(command(program, "spec", description, 'spec "A booking page for our meeting rooms"')))
    .argument("[idea]", "what to specify, or - to read it from standard input")
    .option("--file <file>", "read the idea from a file")
    .option("--base <ref>", "the commit to start from (default: HEAD)")
    .action(async (idea, options) => (await import("../commands/spec.ts")).spec(idea, options));
}
