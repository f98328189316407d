import * as z from "zod";
import type { CrewOptions } from "../../infra/stack/crew.ts";
import type { Home } from "../../infra/system/home.ts";
import type { Turns } from "../../infra/system/turns.ts";
import { Refusal } from "../../schemas/failure.ts";
import type { RunState } from "../../schemas/run-state.ts";
import type { RunView } from "../../schemas/views/run.ts";
import type { Client } from "../client.ts";
import { type PlannedRun, tellLeftOut } from "../request.ts";

export const MOST_WAIT_SECONDS = 600;
export const STARTS_WORK = { startsWork: true };
const MOST_IN_PAGE = 1000;

/** One thing that a program can ask for. The HTTP API, the MCP server and the library each offer it in their way. */
export interface Operation<Input extends z.ZodObject = z.ZodObject, Output extends z.ZodType = z.ZodType> {
  description: string;
  /** Left out, it only reads. `destroys` is for what cannot be taken back. */
  changes?: "adds" | "destroys";
  input: Input;
  output: Output;
  perform(call: Call, input: z.output<Input>): Promise<z.output<Output>>;
}

export interface Call {
  home: Home;
  /** The caller has gone, or the door is closing. */
  signal: AbortSignal;
  isReadOnly: boolean;
  /** Those of all the door's calls. */
  turns: Turns;
  say(text: string): void;
  folder(repository: string | undefined): string;
  client(options?: CrewOptions): Promise<Client>;
}

export function operation<Input extends z.ZodObject, Output extends z.ZodType>(
  definition: Operation<Input, Output>,
): Operation<Input, Output> {
  return definition;
}

/** The `perform` of an operation on one run. */
export function onRun<Input extends { run: string }, Output>(
  work: (client: Client, state: RunState, input: Input, call: Call) => Promise<Output>,
  options?: CrewOptions,
): (call: Call, input: Input) => Promise<Output> {
  return async (call, input) => {
    const client = await call.client(options);
    return work(client, await client.find(input.run), input, call);
  };
}

/** Changes to one run take turns, and each finds the run as the last has left it. Returns the run after the change. */
export function inTurn(
  { turns }: Call,
  client: Client,
  { id }: RunState,
  change: (state: RunState) => Promise<RunState>,
): Promise<RunView> {
  return turns.take(id, async () => client.view(await change(await client.find(id))));
}

export async function start(call: Call, planned: PlannedRun): Promise<RunView> {
  const client = await call.client(STARTS_WORK);
  const state = await client.start(planned);
  await tellLeftOut(planned, call.say);
  return client.view(state);
}

export function parsed<Schema extends z.ZodType>(schema: Schema, given: unknown): z.output<Schema> {
  const { success, data, error } = schema.safeParse(given);
  if (success) return data;
  throw new Refusal(z.prettifyError(error).replace(/\n\s*→|✖ /g, ""));
}

export function within(seconds: number, { signal }: Call): AbortSignal {
  // `AbortSignal.any` lets a timeout be collected before it fires.
  const over = new AbortController();
  setTimeout(() => over.abort(), seconds * 1000).unref();
  return AbortSignal.any([signal, over.signal]);
}

/** A name, a path or a ref. */
export const Word = z
  .string()
  .min(1)
  .max(4096)
  .refine((text) => !text.includes("\0"), "expected no NUL character");

export const run = Word.describe("A run's id, or a unique prefix of one.");
export const repository = Word.optional().describe(
  "A folder of the repository, on the machine that Waggle runs on. Default: the one that it was started in.",
);
export const pool = Word.optional().describe("The pool of workers.");

export const paging = {
  after: z.int().min(0).optional().describe("The first ones after this `seq`; 0 is the start. Default: the last ones."),
  before: z.int().min(1).optional().describe("Only those before this `seq`."),
  limit: z.int().min(1).max(MOST_IN_PAGE).default(100),
};
