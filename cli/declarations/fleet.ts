import { type Command, InvalidArgumentError, Option } from "commander";
import { DEFAULT_SLOTS, MOST_SLOTS, MOST_WORKERS } from "../../schemas/choices.ts";
import { DEFAULT_POOL } from "../../schemas/names.ts";
import { command, wholeNumber } from "../define.ts";

const fleet = () => import("../commands/fleet.ts");

export function addFleet(program: Command): void {
  const [slots, workers] = [wholeNumber(1, MOST_SLOTS), wholeNumber(0, MOST_WORKERS)];
  command(program, "worker", "Run a worker in the foreground", "worker --pool big --slots 8", { reports: false })
    .option("--pool <name>", "the pool to join", DEFAULT_POOL)
    .option("--slots <count>", `how many agents to run at once (default: ${DEFAULT_SLOTS})`, slots)
    .option("--build-slots <count>", "how many builds to run at once (default: the number of cores)", slots)
    .option("--listen <host:port>", "where to serve health and metrics (default: any port on 127.0.0.1)", address)
    .addOption(new Option("--managed <id>").hideHelp())
    .action(async (options) => (await import("../commands/worker.ts")).worker(options));

  const group = command(program, "fleet", "See and size the pools of workers", "fleet status", { reports: false });
  command(group, "status", "Show the pools, their backlog and their workers", "fleet status --json").action(
    async (options) => (await fleet()).status(options),
  );
  command(group, "scale", "Set how many workers of a pool this machine keeps", "fleet scale default auto --max 4")
    .argument("<pool>", "the pool's name")
    .argument("<count>", "a number, or auto to follow the demand", (text) => (text === "auto" ? text : workers(text)))
    .option("--min <count>", "with auto, the fewest workers (default: 1)", workers)
    .option("--max <count>", "with auto, the most workers", workers)
    .action(async (pool, count, options) => (await fleet()).scale(pool, count, options));
  command(
    group,
    "drain",
    "Have a worker hand over its agents at their next turn, and end",
    "fleet drain build-7 --wait",
  )
    .argument("<worker>", "a worker's id, or a unique prefix of one")
    .option("--wait", "return only once it has ended")
    .action(async (worker, options) => (await fleet()).drain(worker, options));
  command(group, "gc", "Have the workers delete old caches and runs now", "fleet gc").action(async (options) =>
    (await fleet()).collect(options),
  );
  group.command("keep", { hidden: true }).action(async () => (await fleet()).keep());
}

function address(text: string): { host: string; port: number } {
  const [, inBrackets, plain, port] = text.match(/^(?:(?:\[(.+)\]|([^:]+)):)?(\d{1,5})$/) ?? [];
  if (!port || Number(port) > 65_535)
    throw new InvalidArgumentError("Expected a host and a port, such as 0.0.0.0:9464.");
  return { host: inBrackets ?? plain ?? "127.0.0.1", port: Number(port) };
}
