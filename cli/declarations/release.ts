import { type Command, Option } from "commander";
import { GRAVEST_FIRST } from "../../schemas/choices.ts";
import { DEFAULT_SEVERITY } from "../../schemas/release-rules.ts";
import { command, RUN, withPool } from "../define.ts";

const INCIDENT = "an incident's id, or a unique prefix of one";

const releases = () => import("../commands/release.ts");
const incidents = () => import("../commands/incident.ts");

export function addRelease(program: Command): void {
  const about = "Deploy a verified commit, and look at what is live";
  const group = command(program, "release", about, "release v1.4.0 --dry-run", { reports: false }).usage(
    "REF | COMMAND",
  );
  const start = group
    .command("start", { isDefault: true })
    .description('Release a commit; the word "start" can be left out')
    .addHelpText("after", "\nExample:\n  waggle release start v1.4.0")
    .option("--json", "print the result as JSON");
  withPool(start)
    .argument("<ref>", "the commit, which needs verified evidence")
    .option("--dry-run", "show each unit's plan, and apply nothing")
    .option("-y, --yes", "give the approval")
    .option("--detach", "return once the run has started")
    .action(async (ref, options) => (await releases()).release(ref, options));
  group.addHelpText("after", "\nFor --dry-run, --yes and the other options of a release: waggle release start --help");
  command(group, "plan", "Show a release's plans in full", "release plan")
    .argument("[run]", `${RUN} (default: this project's latest release)`)
    .action(async (run, options) => (await releases()).plan(run, options));
  withPool(command(group, "diff", "Compare the live state with what was applied", "release diff")).action(
    async (options) => (await releases()).diff(options),
  );
  withPool(command(group, "logs", "Show a unit's logs", "release logs web --deps"))
    .argument("<unit>", "a unit of the release in waggle.yaml")
    .option("--deps", "also those of the units that it depends on")
    .action(async (unit, options) => (await releases()).logs(unit, options));
  addIncidents(program);
}

function addIncidents(program: Command): void {
  const group = command(program, "incident", "Record incidents, and close their gaps", "incident list", {
    reports: false,
  });
  withPool(command(group, "open", "Record an incident", 'incident open "Checkout times out" --severity critical'))
    .argument("<title>", "what has happened")
    .option("--commit <ref>", "the bad commit (default: the one that is live, or else HEAD)")
    .addOption(new Option("--severity <level>", "sets the deadline").choices(GRAVEST_FIRST).default(DEFAULT_SEVERITY))
    .option("--detail <text>", "more about it")
    .option("--reproduce <command>", "a command that shows the fault")
    .action(async (title, options) => (await incidents()).open(title, options));
  command(group, "list", "Show all incidents, the most urgent first", "incident list --overdue")
    .option("--overdue", "only the gaps that are past their deadline; exits 1 if there are any")
    .action(async (options) => (await incidents()).list(options));
  command(group, "show", "Show one incident", "incident show inc-3fa9")
    .argument("<id>", INCIDENT)
    .action(async (id, options) => (await incidents()).show(id, options));
  command(group, "export", "Write an incident's evidence, logs and command into a folder", "incident export inc-3fa9")
    .argument("<id>", INCIDENT)
    .option("--out <folder>", "where to write (default: waggle-ID)")
    .action(async (id, options) => (await incidents()).exportTo(id, options));
  withPool(command(group, "file", "Make the tracker issue of a gap that has none", "incident file inc-3fa9"))
    .argument("<id>", INCIDENT)
    .action(async (id, options) => (await incidents()).file(id, options));
  const closing = "Close a gap with a test that fails on the bad commit and passes on the fix";
  withPool(command(group, "close", closing, "incident close inc-3fa9 --fix main"))
    .argument("<id>", INCIDENT)
    .option("--fix <ref>", "the commit with the fix and its test (default: HEAD)")
    .option("--test <path>", "a further file or folder of the test; can be repeated", (path, paths: string[] = []) => [
      ...paths,
      path,
    ])
    .action(async (id, options) => (await incidents()).close(id, options));
}
