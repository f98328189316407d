import { type Command, Option } from "commander";
import { MEMORY_KINDS } from "../../schemas/choices.ts";
import { command, wholeNumber } from "../define.ts";

const DEFAULT_LIMIT = 20;

const memory = () => import("../commands/memory.ts");

export function addMemory(program: Command): void {
  const group = command(program, "memory", "See and edit what runs have learned", "memory search", { reports: false });
  command(group, "search", "Search this repository's memory and the global shelf", "memory search flaky timeout")
    .argument("[query...]", "the words to look for (default: show the newest entries)")
    .option("--limit <count>", "the most entries to show", wholeNumber(1, 100_000), DEFAULT_LIMIT)
    .action(async (query, options) => (await memory()).search(query, options));
  command(group, "add", "Remember something", 'memory add "Money is kept in cents" --kind decision --file bill.js')
    .argument("<text>", "what to remember")
    .addOption(new Option("--kind <kind>", "the kind of entry").choices(MEMORY_KINDS).default("lesson"))
    .option("--file <path>", "a file that it is about; can be repeated", (path, paths: string[] = []) => [
      ...paths,
      path,
    ])
    .option("--global", "put it on the shelf that every repository reads")
    .action(async (text, options) => (await memory()).add(text, options));
  command(group, "forget", "Remove an entry", "memory forget 3fa9")
    .argument("<id>", "an entry's id, or a unique prefix of one")
    .action(async (id, options) => (await memory()).forget(id, options));
}
