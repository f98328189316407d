import { posix } from "node:path";
import type { ChangedPath } from "../../infra/git/changes.ts";
import type { ToolCall } from "../../schemas/reply.ts";

/**
 * Tells an agent's own changes from those that the checks made when it ran them. Only a path that the checks also
 * touch on the base is in doubt, and it is the agent's if the agent can be seen to have meant it.
 */
export class Authorship {
  readonly #written = new Set<string>();
  readonly #commands: string[] = [];

  constructor(private readonly leftovers: string[]) {}

  see(calls: ToolCall[]): void {
    for (const { name, args } of this.leftovers.length ? calls : []) {
      if (name === "bash") this.#commands.push(String(args.command));
      if (name === "edit" || name === "write") this.#written.add(posix.basename(String(args.path)));
    }
  }

  isByProduct({ path, status }: ChangedPath): boolean {
    const name = posix.basename(path);
    const isTouchedByChecks = this.leftovers.some((each) =>
      each.endsWith("/") ? path.startsWith(each) : path === each,
    );
    if (!isTouchedByChecks || this.#written.has(name)) return false;
    // A new file is made again by the next check, so `cat report.xml` is no reason to keep it.
    return status === "added" || !this.#commands.some((command) => command.includes(name));
  }
}
