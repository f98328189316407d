import { asScript, type CommandResult, quote } from "../../schemas/command.ts";
import type { Check } from "../../schemas/project-config.ts";
import { resolveEnv } from "../secrets/references.ts";
import { SEALED } from "./interior.ts";
import { type Probed, runProbe, runServed, servedVariables } from "./probing.ts";
import { openSetUp, type Setup } from "./setup.ts";
import type { Site } from "./site.ts";
import { Snapshots } from "./snapshots.ts";
import { OutputTooLarge, type Workspace } from "./workspace.ts";

const KEEP_BYTES = 2 * 1024 * 1024;

interface Written {
  path: string;
  text: string;
}

export interface CheckOutput extends Probed {
  /** The JUnit reports that the command wrote, and those in LCOV or Cobertura. */
  reports: string[];
  coverageReports: Written[];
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

  async check(check: Check): Promise<CheckOutput> {
    await this.#reset(check);
    const { serve } = check;
    const probed = await (serve ? runServed(this.workspace, check, serve) : runProbe(this.workspace, check));
    if (probed.result.excess) return { ...probed, reports: [], coverageReports: [], touched: [] };
    const [reports, coverageReports, touched] = await Promise.all([
      this.#written(["*.xml"], "<testsuite"),
      this.#written(["*.xml", "*.info", "*lcov*"], "<coverage[ >]|^SF:"),
      this.#list("git ls-files -z --modified --others --exclude-standard --directory --no-empty-directory"),
    ]);
    return { ...probed, reports: reports.map(({ text }) => text), coverageReports, touched };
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

  /** Each check has a sandbox of its own, with its own variables. */
  async #reset({ env, serve }: Check): Promise<void> {
    const { workspace } = this;
    const { variables, secrets } = await resolveEnv(workspace.site, "checks", env);
    const granted = { variables: { ...(serve && servedVariables(serve)), ...variables }, secrets };
    if (this.#isUsed || env || serve) await workspace.restart({ ...SEALED, env: granted });
    const restore = this.#isUsed ? "git checkout-index -fau; git clean -ffdq" : "";
    this.#isUsed = true;
    await workspace.chore(`${this.#useOurGit}\n${restore}\n: > "$began"`);
  }

  /** The untracked files that the check has written, and that have this pattern in them. */
  async #written(globs: string[], pattern: string): Promise<Written[]> {
    const files = `git ls-files -z --others -x node_modules -x .venv -x '*.html' -- ${globs.map(quote).join(" ")}`;
    const fields = await this.#list(`${files} | while IFS= read -r -d '' file; do
      if [ -f "$file" ] && [ ! "$began" -nt "$file" ] && grep -IqE ${quote(pattern)} -- "$file"; then printf '%s\\0' "$file"; tr -d '\\0' < "$file"; printf '\\0'; fi
    done`);
    return fields.flatMap((path, index) => (index % 2 ? [] : { path, text: fields[index + 1] ?? "" }));
  }

  #list(script: string): Promise<string[]> {
    return this.workspace.list(`${this.#useOurGit}\n{ ${script}; } 2>/dev/null`).catch((error) => {
      if (error instanceof OutputTooLarge) return [];
      throw error;
    });
  }
}
