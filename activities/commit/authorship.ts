import { posix } from "node:path";
import type { ChangedPath } from "../../infra/git/changes.ts";
import type { JournalEntry } from "../../schemas/journal-entry.ts";
import type { ToolCall } from "../../schemas/reply.ts";

const RUNNER =
  /\b((npm|pnpm|yarn) (run|t|test)|(go|cargo) test|make|mvnw?|gradlew?|pytest|unittest|tox|jest|vitest|mocha|node --test)\b/;
const USUAL_CHECK = /\b((npm|pnpm|yarn) (run )?test|make (test|check))(?![\w:-])/g;
/** What is left of a command that only ran a check and looked at the result. */
const ONLY_LOOKS = /^\s*((cd|tail|head|grep|cat|echo|ls|wc|git (status|diff))\b[^<>`]*)?$/;
/** No check takes a longer command, and the patterns would overflow the stack on a very long one. */
const MOST_COMMAND_CHARS = 100_000;

/** Tells an agent's own changes from those that the checks made when it ran them, by the calls that changed each path. */
export class Authorship {
  readonly #calls = new Map<string, ToolCall>();
  readonly #changers = new Map<string, ToolCall[]>();

  /** `leftovers` are the paths that the commands in `checks` touch on the base. */
  constructor(
    private readonly checks: string[],
    private readonly leftovers: string[],
  ) {}

  see(entry: JournalEntry): void {
    if (entry.type === "round") this.#changers.clear();
    if (entry.type === "reply") for (const call of entry.reply.calls) this.#calls.set(call.id, gistOf(call));
    const call = entry.type === "result" && this.#calls.get(entry.callId);
    if (!call) return;
    for (const path of entry.changed ?? []) this.#changers.set(path, [...(this.#changers.get(path) ?? []), call]);
  }

  isByProduct({ path, status }: ChangedPath): boolean {
    const calls = this.#changers.get(path) ?? [];
    if (calls.some(({ name }) => name === "edit" || name === "write")) return false;
    const commands = calls.map(({ args }) => String(args.command ?? ""));
    if (commands.length && commands.every((command) => this.#isOnlyACheck(command))) return true;
    if (!isAmong(this.leftovers, path)) return false;
    // A new file is made again by the next check. A change to a tracked one might be meant, and would be lost.
    const isUnmeant = (command: string): boolean =>
      this.#mayRunACheck(command) && !command.includes(posix.basename(path));
    return status === "added" || (commands.length > 0 && commands.every(isUnmeant));
  }

  #isOnlyACheck(command: string): boolean {
    if (command.length > MOST_COMMAND_CHARS) return false;
    const rest = this.checks
      .reduce((left, check) => left.replaceAll(check.trim(), ""), command)
      .replace(USUAL_CHECK, "");
    const parts = rest.replace(/2>&1|2?> ?\/(dev\/null|tmp\/\S+)/g, "").split(/[;|&\n]/);
    return rest !== command && parts.every((part) => ONLY_LOOKS.test(part));
  }

  #mayRunACheck(command: string): boolean {
    const steps = this.checks.flatMap((check) => check.split(/[;|&\n]/)).map((step) => step.trim());
    return RUNNER.test(command) || steps.some((step) => step.length > 4 && command.includes(step));
  }
}

/** Whether a path is listed, or is in a folder that is listed with a slash at its end. */
export function isAmong(listed: string[], path: string): boolean {
  return listed.some((each) => (each.endsWith("/") ? path.startsWith(each) : path === each));
}

function gistOf(call: ToolCall): ToolCall {
  return { ...call, args: { command: call.args.command } };
}
