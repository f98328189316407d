import { type Command, InvalidArgumentError, Option } from "commander";
import { DEFAULT_TTL_SECONDS, MAX_TTL_SECONDS, MESSAGE_TYPES } from "../../schemas/choices.ts";
import { messageOf } from "../../schemas/failure.ts";
import { command, wholeNumber } from "../define.ts";

const AS = ["--as <who>", "your name on the channel (required)"] as const;

const channel = () => import("../commands/channel.ts");

export function addChannels(program: Command): void {
  const group = command(program, "channel", "Talk with agents and people", "channel read wave-1", { reports: false });
  const onChannel = (name: string, description: string, example: string): Command =>
    command(group, name, description, `channel ${example}`).argument("<name>", "the channel: a run's id, or any name");
  onChannel("join", "Become a member of a channel, or renew that", 'join wave-1 --as ada --capabilities "SQL, Go"')
    .requiredOption(...AS)
    .option("--capabilities <text>", "what you can do, for the others to see")
    .option("--ttl <seconds>", "how long the membership lasts", wholeNumber(1, MAX_TTL_SECONDS), DEFAULT_TTL_SECONDS)
    .action(async (name, options) => (await channel()).join(name, options));
  onChannel("send", "Send a message", 'send wave-1 "The schema is merged" --as ada --to bo')
    .argument("<body>", "the text, or - to read it from standard input")
    .requiredOption(...AS)
    .option("--to <who>", "whom it is for (default: everyone)")
    .addOption(new Option("--type <type>", "the kind of message").choices(MESSAGE_TYPES).default("info"))
    .option("--data <json>", "any JSON to go with it", json)
    .option("--id <key>", "store only one message with this key, however often it is sent")
    .action(async (name, body, options) => (await channel()).send(name, body, options));
  onChannel("read", "Show a channel's messages, oldest first", "read wave-1 --to bo --follow --json")
    .option("--since <seq>", "only those after this number", wholeNumber(0, Number.MAX_SAFE_INTEGER))
    .option("--to <who>", "only those addressed to this name")
    .option("-f, --follow", "go on until interrupted")
    .action(async (name, options) => (await channel()).read(name, options));
  onChannel("members", "Show who is on a channel", "members wave-1").action(async (name, options) =>
    (await channel()).members(name, options),
  );
  onChannel("done", "Tell a channel that your part is done", "done wave-1 --as ada")
    .requiredOption(...AS)
    .action(async (name, options) => (await channel()).done(name, options));
  command(group, "list", "Show all channels", "channel list").action(async (options) =>
    (await channel()).list(options),
  );
}

/** The text is kept as it is, because commander takes a parsed `null` for no value. */
function json(text: string): string {
  try {
    JSON.parse(text);
    return text;
  } catch (error) {
    throw new InvalidArgumentError(`Expected JSON, such as '{"files": 2}'. ${messageOf(error)}.`);
  }
}
