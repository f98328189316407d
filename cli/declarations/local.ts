import type { Command } from "commander";
import { command, wholeNumber } from "../define.ts";

const local = () => import("../commands/local.ts");

export function addLocal(program: Command): void {
  command(program, "init", "Write waggle.yaml with the detected set-up and checks", "init")
    .option("--project", "draft PROJECT.md instead: goals, scope and constraints")
    .option("--force", "replace the file if it is there")
    .action(async (options) => (await local()).init(options));
  command(program, "doctor", "Try each part for real, and say how to mend what fails", "doctor").action(
    async (options) => (await import("../commands/doctor.ts")).doctor(options),
  );
  command(program, "up", "Start the local servers and a worker", "up --workers 0 --json")
    .option("--workers <count>", "how many workers to keep (default: 1)", wholeNumber(0, 64))
    .action(async (options) => (await local()).up(options));
  command(program, "down", "Stop the local stack; open runs go on at its next start", "down").action(async (options) =>
    (await local()).down(options),
  );
}
