// All that the package exports. It is only ever added to, and needs no types from other packages.
// biome-ignore-all lint/correctness/noUnusedPrivateClassMembers: without one, TypeScript takes the errors for one type.
/// <reference lib="esnext.disposable" />
import type { Inputs, Member, Message, Operations, Outputs, Run, RunEvent } from "./shapes.js";

export type { Member, Message, Run, RunEvent };

/** What an operation takes, such as `Input<"startRun">`. */
export type Input<Name extends keyof Inputs> = Inputs[Name];
/** What an operation returns, such as `Output<"getDiff">`. */
export type Output<Name extends keyof Outputs> = Outputs[Name];

/** Starts whatever part of the local stack is down, unless the environment names other servers. */
export function connect(options?: ConnectOptions): Promise<Waggle>;

export interface ConnectOptions {
  /** The repository of a call that names none. Default: the working directory. */
  cwd?: string | undefined;
  /** As `WAGGLE_HOME`. */
  home?: string | undefined;
  /** Laid over `process.env`. A variable that is `undefined` here is left out. */
  env?: Record<string, string | undefined> | undefined;
  /** Hears what the command would print on standard error, such as that a pool has no worker. */
  onNotice?: ((text: string) => void) | undefined;
}

export interface CallOptions {
  /** Ends a wait or a loop with the signal's reason. The run goes on, and a change that has begun is finished. */
  signal?: AbortSignal | undefined;
}

export interface Waggle extends Operations {
  /**
   * Waits, with no time limit, until a run ends, pauses or asks, and then brings its branch into the clone, as
   * `waggle wait` does. A run that has failed is returned too: look at `status` and `verified`.
   */
  awaitRun(input: { run: string; untilPullRequest?: boolean | undefined }, options?: CallOptions): Promise<Run>;
  /**
   * A run's events, from its first or from the one after the `seq` in `after`. The loop ends when it has had them all
   * and the run is not `running`, so a question that is answered inside it does not end it.
   */
  followRun(input: { run: string; after?: number | undefined }, options?: CallOptions): AsyncIterable<RunEvent>;
  /** A channel's messages, from its first or from the one after the `seq` in `after`, and then those that come. */
  followChannel(input: { channel: string; after?: number | undefined }, options?: CallOptions): AsyncIterable<Message>;
  /** Finishes the changes under way, ends the loops and lets the process end. Runs go on. */
  close(): Promise<void>;
  [Symbol.asyncDispose](): Promise<void>;
}

/** Bad input, configuration or set-up. The message gives the cause and the fix. */
export class Refusal extends Error {}

/** What was asked for is not there. */
export class Missing extends Refusal {
  #private;
}

/** The run is in no state for this, though it may have been when the caller looked. */
export class Untimely extends Refusal {
  #private;
}

/** A server is away, and may come back. */
export class Unreachable extends Refusal {
  #private;
}

declare global {
  /** Merges with that of Node's or the browser's types, so that a project needs neither. */
  interface AbortSignal {
    readonly aborted: boolean;
  }
}
