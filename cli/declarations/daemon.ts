import { type Command, InvalidArgumentError } from "commander";
import { DAEMON_DEFAULTS, MOST_DAEMON_SLOTS } from "../../schemas/choices.ts";
import { isShortDuration, toMs } from "../../schemas/duration.ts";
import { command, wholeNumber, withPool, withSpending } from "../define.ts";

const DAEMON = "a daemon's id, or a unique prefix of one (default: this repository's)";
const SHORTEST_INTERVAL_MS = 100;

const daemon = () => import("../commands/daemon.ts");

export function addDaemon(program: Command): void {
  const { interval, slots } = DAEMON_DEFAULTS;
  const group = command(program, "daemon", "Turn labelled issues into pull requests", "daemon start", {
    reports: false,
  });
  const start = command(group, "start", "Start watching, or change how", 'daemon start --org acme --filter "api-*"');
  withPool(withSpending(withScope(start)))
    .option("--interval <seconds>", `the wait between two polls (default: ${interval})`, seconds)
    .option(
      "--slots <count>",
      `how many issues to work on at a time (default: ${slots})`,
      wholeNumber(1, MOST_DAEMON_SLOTS),
    )
    .option("--base <branch>", "the branch to build on (default: the repository's default branch)")
    .option("--pr", "open pull requests (default)")
    .option("--no-pr", "leave each branch for waggle fetch")
    .option("--no-patrol", "never patrol")
    .option("--self-tune", "adjust to the metrics at every tenth poll")
    .action(async (options, added) => (await daemon()).start(typed(options, added)));
  command(group, "stop", "Stop watching; open runs go on", "daemon stop")
    .argument("[daemon]", DAEMON)
    .option("--all", "stop every daemon")
    .action(async (id, options) => (await daemon()).stop(id, options));
  command(group, "status", "Show the daemons, their runs and their problems", "daemon status")
    .argument("[daemon]", DAEMON)
    .option("--all", "show every daemon")
    .action(async (id, options) => (await daemon()).status(id, options));
  withScope(
    command(group, "triage", "Show the labelled issues in order, and explain their scores", "daemon triage"),
  ).action(async (options, added) => (await daemon()).triage(typed(options, added)));
}

function withScope(added: Command): Command {
  return added
    .option("--repo <owner/name>", "the repository to work on (default: this clone's)")
    .option("--org <name>", "watch all the repositories of a GitHub organisation")
    .option("--filter <glob>", "with --org, only those whose names match")
    .option("--jira <jql>", "watch this Jira query")
    .option("--linear <query>", "watch a Linear team by its key, or an IssueFilter as JSON")
    .option("--label <name>", `the label that starts a run (default: ${DAEMON_DEFAULTS.label})`, label)
    .option("--pipeline <name>", "the pipeline for issues whose labels choose none")
    .option("--no-model-triage", "let the score choose the pipeline");
}

/** A flag that is left out says nothing, so that `config.yaml` is heard. */
function typed<Options extends object>(options: Options, added: Command): Options {
  const given = Object.entries(options).filter(([name]) => added.getOptionValueSource(name) === "cli");
  return Object.fromEntries(given) as Options;
}

function seconds(text: string): string {
  if (isShortDuration(text) && toMs(text) >= SHORTEST_INTERVAL_MS) return text;
  throw new InvalidArgumentError("Expected from 0.1 seconds to 24h, such as 60 or 5m.");
}

function label(text: string): string {
  if (text.trim() && text.length <= 100) return text.trim();
  throw new InvalidArgumentError("Expected a label of up to 100 characters.");
}
