import type { CommandOptions, CommandResult } from "../schemas/command.ts";
import type { JournalEntry } from "../schemas/journal-entry.ts";
import type { Draft } from "../schemas/message.ts";
import type { Saved, SaveOptions } from "../schemas/saved.ts";
import type { Usage } from "../schemas/usage.ts";
import type { History } from "./history.ts";
import type { Model, ModelRequest } from "./models/model.ts";
import type { Role } from "./role.ts";

/** All that the loop is handed. */
export interface Agent {
  sender: ModelRequest["sender"];
  role: Role;
  workspace: Workspace;
  history: History;
  budget: Budget;
  mailbox: Mailbox;
  /** What code can tell is wrong with a result that fits its schema. */
  faultsOf(result: unknown): Promise<string[]>;
  /** A person's answer to the `ask` call with this id. */
  answer?: { callId: string; text: string };
  /** The workspace is a new one in the middle of a round, and the model has not been told. */
  isRestarted: boolean;
  /** Stops at once. */
  signal: AbortSignal;
  /** Stops at the next step, with nothing in flight. */
  handOver: AbortSignal;
  /** Tells whoever is watching what the agent is doing. */
  announce(action: string): Promise<void>;
  /** Takes the keys that no model and no journal may have out of a tool's result. */
  mask(text: string): string;
}

/** An agent that Waggle's own loop runs. */
export interface ModelAgent extends Agent {
  model: Model;
}

export interface Workspace {
  /** The folder that commands start in, relative to the repository's root. */
  dir: string;
  run(command: string, options: CommandOptions): Promise<CommandResult>;
  /** Makes the files safe against a crash. */
  save(options: SaveOptions): Promise<Saved>;
}

export interface Journal {
  read(): AsyncIterable<JournalEntry>;
  append(entry: JournalEntry): Promise<void>;
}

/** The run's channel, as one agent sees it. `after` is the last message that the agent has been given. */
export interface Mailbox {
  /** What has come for the agent, as one text. Throws if the run is to pause. */
  collect(after: number): Promise<{ text: string; mailSeq: number } | undefined>;
  /** Whether something has come that the agent must read before it finishes. */
  isOwed(after: number): Promise<boolean>;
  /** Sends once for each `key`, and returns what to tell the model. */
  send(letter: Pick<Draft, "body" | "to" | "type">, key: string): Promise<string>;
}

/** Both take all that this agent has used so far. */
export interface Budget {
  /** Throws unless the run can afford another request. */
  reserve(usage: Usage): Promise<void>;
  settle(usage: Usage): Promise<void>;
}

export type Outcome = { type: "result"; result: unknown } | { type: "question"; callId: string; text: string };
