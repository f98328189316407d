import { asScript, type CommandResult, quote } from "../../schemas/command.ts";
import { SEALED } from "./interior.ts";
import { openSetUp, type Setup } from "./setup.ts";
import type { Site } from "./site.ts";
import { Snapshots } from "./snapshots.ts";
import { OutputTooLarge, type Workspace } from "./workspace.ts";

const KEEP_BYTES = 2 * 1024 * 1024;

export interface CheckOutput {
  result: CommandResult;
  /** The JUnit reports that the command wrote. */
  reports: string[];
  /** Paths that it made or rewrote, and git does not ignore. */
  touched: string[];
}

/** A clean checkout of one commit. Each check sees that commit, and only the ignored files of the ones before. */
export class CheckWorkspace {
  readonly #useOurGit: string;
  #isUsed = false;

  private constructor(
    private readonly workspace: Workspace,
    private readonly commit: string,
  ) {
    this.#useOurGit = `export GIT_DIR=${quote(workspace.snapshotGitDir)} GIT_WORK_TREE=.; began=$GIT_DIR/began`;
  }

  static async open(site: Site, setup: Setup, commit: string): Promise<CheckWorkspace> {
    return new CheckWorkspace(await openSetUp(site, setup, commit, commit), commit);
  }

  async check(command: string, timeoutMs: number): Promise<CheckOutput> {
    const { workspace } = this;
    const restore = this.#isUsed ? "git checkout-index -fau; git clean -ffdq" : "";
    if (this.#isUsed) await workspace.restart(SEALED);
    this.#isUsed = true;
    await workspace.chore(`${this.#useOurGit}\n${restore}\n: > "$began"`);
    const result = await this.run(command, timeoutMs);
    if (result.excess) return { result, reports: [], touched: [] };
    const [reports, touched] = await Promise.all([
      this.#list(`git ls-files -z --others -x node_modules -x .venv -- '*.xml' | while IFS= read -r -d '' file; do
        if [ -f "$file" ] && [ ! "$began" -nt "$file" ] && grep -q '<testsuite' -- "$file"; then cat -- "$file"; printf '\\0'; fi
      done`),
      this.#list("git ls-files -z --modified --others --exclude-standard --directory --no-empty-directory"),
    ]);
    return { result, reports, touched };
  }

  /** Runs a command whose changes to the files stay. */
  run(command: string, timeoutMs: number): Promise<CommandResult> {
    return this.workspace.run(asScript(command), { timeoutMs, keepBytes: KEEP_BYTES });
  }

  /** The commit that holds the files as they are now. */
  async snapshot(): Promise<string> {
    return (await new Snapshots(this.workspace, this.commit).take())?.commit ?? this.commit;
  }

  close(): Promise<void> {
    return this.workspace.close();
  }

  #list(script: string): Promise<string[]> {
    return this.workspace.list(`${this.#useOurGit}\n{ ${script}; } 2>/dev/null`).catch((error) => {
      if (error instanceof OutputTooLarge) return [];
      throw error;
    });
  }
}
