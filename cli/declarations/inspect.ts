import type { Command } from "commander";
import { DEFAULT_DAYS, MOST_DAYS } from "../../schemas/choices.ts";
import { command, LATEST_RUN, wholeNumber } from "../define.ts";

const inspect = () => import("../commands/inspect.ts");

export function addInspecting(program: Command): void {
  const aboutRun = (name: string, description: string, example: string): Command =>
    command(program, name, description, example).argument("[run]", LATEST_RUN);
  aboutRun("status", "Show one run", "status --json").action(async (run, options) =>
    (await import("../commands/status.ts")).status(run, options),
  );
  command(program, "list", "Show all runs, newest first", "list").action(async (options) =>
    (await inspect()).list(options),
  );
  aboutRun("logs", "Show a run's events, or one agent's transcript", "logs --agent implementer")
    .option("-f, --follow", "go on until the run ends")
    .option("--all", "follow every run and every daemon, after the latest events")
    .option("--no-follow", "with --all, show the latest events and stop")
    .option("--agent <agent>", "show this agent's transcript")
    .action(async (run, options) => (await import("../commands/logs.ts")).logs(run, options));
  command(program, "metrics", "Show success, cost, time and the DORA measures", "metrics --days 30")
    .option("--days <count>", "how far to look back", wholeNumber(1, MOST_DAYS), DEFAULT_DAYS)
    .action(async (options) => (await import("../commands/metrics.ts")).metrics(options));
  aboutRun("diff", "Show the change", "diff | git apply").action(async (run, options) =>
    (await inspect()).diff(run, options),
  );
  aboutRun("fetch", "Bring a run's branch into this clone", "fetch fix-the").action(async (run, options) =>
    (await inspect()).fetch(run, options),
  );
  aboutRun("report", "Print the Markdown report", "report > report.md")
    .option("--html", "print one page that needs no other file, with the diff, the timeline and the screenshots")
    .action(async (run, options) => (await import("../commands/report.ts")).report(run, options));
  aboutRun("export", "Write everything about a run into a folder, with a recording", "export --out /tmp/recorded")
    .option("--out <folder>", "where to write (default: waggle-ID)")
    .action(async (run, options) => (await inspect()).exportTo(run, options));
}
