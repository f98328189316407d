import { resolve } from "node:path";
import * as z from "zod";
import { homeOf } from "../../infra/system/home.ts";
import { messageOf } from "../../schemas/failure.ts";
import { Door } from "../door.ts";
import { channelFeed, tail } from "../feeds.ts";
import { type Operation, paging, parsed, run, Word } from "../operations/operation.ts";
import { OPERATIONS } from "../operations/operations.ts";
import type { CallOptions, ConnectOptions, Waggle } from "./api.js";
import { Calls } from "./calls.ts";
import type { Operations } from "./shapes.ts";
import { awaitRun, eventsOf } from "./waits.ts";

const Options = z.strictObject({
  cwd: Word.default("."),
  home: Word.optional(),
  env: z.record(z.string(), z.string().optional()).optional(),
  onNotice: z.custom<(text: string) => void>((value) => typeof value === "function", "expected a function").optional(),
});
const Awaiting = z.strictObject({ run, untilPullRequest: z.boolean().default(false) });
const OfRun = z.strictObject({ run, after: paging.after.default(0) });
const OfChannel = z.strictObject({ channel: z.string(), after: paging.after.default(0) });

/** What it returns is plain functions, through which no inner object can be reached. */
export async function open(options: ConnectOptions): Promise<Waggle> {
  const door = doorFor(parsed(Options, options));
  await door.client();
  const calls = new Calls();
  const close = (): Promise<void> => {
    calls.close();
    return door.close();
  };
  return {
    ...operationsOf(door, calls),
    awaitRun: (given, options) =>
      calls.read(options, async (signal) => awaitRun(await door.client(), parsed(Awaiting, given), signal)),
    followRun: (given, options) =>
      calls.follow(options, async (signal) => eventsOf(await door.client(), parsed(OfRun, given), signal)),
    followChannel: (given, options) =>
      calls.follow(options, async (signal) => {
        const [{ channel, after }, client] = [parsed(OfChannel, given), await door.client()];
        return tail(client, channelFeed(client, channel), after, signal);
      }),
    close,
    [Symbol.asyncDispose]: close,
  };
}

function doorFor({ cwd, home, env, onNotice }: z.output<typeof Options>): Door {
  const variables = Object.entries({ ...process.env, ...env, ...(home && { WAGGLE_HOME: home }) });
  const say = (text: string): void => {
    try {
      onNotice?.(text);
    } catch (error) {
      // Otherwise the caller would not learn of a run that has started.
      process.emitWarning(`Waggle's onNotice has thrown: ${messageOf(error)}`);
    }
  };
  const set = Object.fromEntries(variables.filter(([, value]) => value !== undefined));
  return new Door({ home: homeOf(set), cwd: resolve(cwd), say });
}

function operationsOf(door: Door, calls: Calls): Operations {
  const methodFor =
    (operation: Operation) =>
    (input: unknown = {}, options?: CallOptions): Promise<unknown> =>
      calls[operation.changes ? "change" : "read"](options, async (signal) => {
        const { result, notices } = await door.perform(operation, input, signal);
        for (const notice of notices) door.options.say(notice);
        return result;
      });
  return Object.fromEntries(Object.entries(OPERATIONS).map(([name, each]) => [name, methodFor(each)])) as Operations;
}
