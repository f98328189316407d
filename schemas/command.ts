import { plainText } from "./text.ts";

export interface CommandOptions {
  timeoutMs: number;
  /** How much output to keep: half from its start and half from its end. */
  keepBytes: number;
  input?: Uint8Array;
  /** It is one of Waggle's own scripts, which is spared the start of a new shell. */
  isOurs?: boolean;
}

export interface CommandResult {
  /** Null if the command did not end by itself. */
  exitCode: number | null;
  timedOut: boolean;
  /** Every process in the sandbox was killed, because together they went over this limit. */
  excess?: Excess;
  /** Standard output and error, merged. `tail` is empty unless bytes were skipped. */
  head: Buffer;
  tail: Buffer;
  skippedBytes: number;
}

export interface Excess {
  of: "processes" | "memory" | "disk";
  /** Goes after "it", as in "it filled the disk". */
  text: string;
}

export function excessNote({ of, text }: Excess): string {
  const undone = of === "disk" ? " The files are as they were before it, and /tmp and ignored files are gone." : "";
  return `[Every process in the sandbox was killed, because it ${text}.${undone}]`;
}

export function outputOf({ head, tail, skippedBytes }: CommandResult): string {
  const gap = skippedBytes ? `\n[… ${skippedBytes} bytes left out …]\n` : "";
  return plainText(head.toString()) + gap + plainText(tail.toString());
}

/** Makes any text one word of a shell command. */
export function quote(text: string): string {
  return /^[\w./@:+-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

/** A configured command of several lines runs under `set -e`, as it does in CI files. */
export function asScript(command: string): string {
  return command.trim().includes("\n") ? `set -e; ${command}` : command;
}
