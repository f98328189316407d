import type { ToolSpec } from "./reply.ts";

/** An outside agent's running program, with one conversation open. */
export interface Session {
  /** The root of the repository and its working folder, as it sees them. */
  root: string;
  cwd: string;
  /** Resolves at the end of its turn, with the protocol's reason. Rejects with an `OutsideFailure`. */
  prompt(text: string, pictures: Picture[]): Promise<string>;
  /** Asks it to end its turn. */
  cancel(): void;
  /** The hosts that it was kept from and the fix, or "". */
  advice(): string;
  /** Set-up has run again, which has ended its sandbox. */
  isEvicted(): boolean;
  /** Ends it, and all that it has started. */
  close(): Promise<void>;
}

/** Waggle's side of a session. Whatever it is handed has had known secrets masked. */
export interface Attendant {
  tools: ToolSpec[];
  use(name: string, args: Record<string, unknown>): Promise<ToolAnswer>;
  see(update: Update): void;
  /** Whether it may make this call, if it asks. */
  permits(report: CallReport): boolean;
}

/** A PNG in base64, with the words that introduce it. */
export interface Picture {
  text: string;
  png: string;
}

export interface ToolAnswer {
  text: string;
  isError: boolean;
}

export type Update =
  | { type: "text"; text: string }
  | { type: "call"; report: CallReport }
  /** All that the session has cost so far. */
  | { type: "cost"; usd: number }
  | { type: "other" };

/** What it says of a call to one of its tools. A later report on the same call has only what has changed. */
export interface CallReport {
  id: string;
  name?: string;
  title?: string;
  kind?: "read" | "edit" | "delete" | "move" | "search" | "execute" | "think" | "fetch" | "switch_mode" | "other";
  status?: "pending" | "in_progress" | "completed" | "failed";
  input?: Record<string, unknown>;
  paths?: string[];
  diffs?: { path: string; oldText?: string | null; newText: string }[];
  output?: string;
}

/** The message follows the agent's name, as in "acp/NAME has crashed". With `isLasting`, a new start would not help. */
export class OutsideFailure extends Error {
  override readonly name = "OutsideFailure";

  constructor(
    cause: string,
    readonly fix: string,
    readonly isLasting = false,
  ) {
    super(cause);
  }
}
