import { readFileSync } from "node:fs";
import { quote } from "../../schemas/command.ts";
import { listSome } from "../../schemas/text.ts";
import { bundleOf } from "../git/bundle.ts";
import { identity, WAGGLE_AUTHOR } from "../git/git.ts";
import { knownSecrets, SHORTEST_KNOWN } from "../secrets/known.ts";
import { packagePath } from "../system/home.ts";
import type { Workspace } from "./workspace.ts";

export const MAX_SNAPSHOT_BYTES = 100 * 1024 * 1024;

/** Up to this size a snapshot repeats the ones before it, so that a restore needs one bundle and not a chain. */
const REPEATABLE_BYTES = 128 * 1024;

export interface Snapshot {
  commit: string;
  /** The paths that differ from the snapshot before. */
  changed: string[];
}

/** The message names the files. */
export class HoldsSecret extends Error {
  override readonly name = "HoldsSecret";
}

/** Turns a workspace's files into commits that any worker can restore. Git runs inside the sandbox. */
export class Snapshots {
  readonly #source = readFileSync(packagePath("infra/workspace/snapshot.sh"), "utf8");
  #parent: string;
  #last: string;
  #lastTree: string | undefined;

  /** `files` is the commit that the workspace was opened with. */
  constructor(
    private readonly workspace: Workspace,
    files: string,
  ) {
    this.#parent = files;
    this.#last = files;
  }

  /** Returns nothing if nothing changed. Throws `OutputTooLarge` past `MAX_SNAPSHOT_BYTES`, and `HoldsSecret`. */
  async take(secrets: string[] = []): Promise<Snapshot | undefined> {
    const output = await this.workspace.chore(this.#script(), { keepBytes: MAX_SNAPSHOT_BYTES });
    const headerEnd = output.indexOf("\0\0");
    const [tree, commit, ...changed] = output.toString("utf8", 0, headerEnd).split("\0");
    if (commit) {
      if (secrets.length) await this.#assertFreeOf(secrets, commit, changed);
      const pack = output.subarray(headerEnd + 2);
      await this.workspace.site.repository.bundles.put(commit, bundleOf(commit, this.#parent, pack));
      if (pack.length > REPEATABLE_BYTES) this.#parent = commit;
      this.#last = commit;
    }
    this.#lastTree = tree;
    return commit ? { commit, changed } : undefined;
  }

  async #assertFreeOf(secrets: string[], commit: string, changed: string[]): Promise<void> {
    const script = `export GIT_DIR=${quote(this.workspace.snapshotGitDir)} GIT_LITERAL_PATHSPECS=1
      trap 'rm -f "$GIT_DIR/unwanted"' EXIT
      cat > "$GIT_DIR/unwanted"
      git diff-tree -r -z --name-only ${this.#last} ${commit} |
        xargs -0 sh -c 'git grep -zlF -f "$GIT_DIR/unwanted" ${commit} -- "$@" || [ $? = 1 ]' sh`;
    const lines = secrets.flatMap((secret) => secret.split(/\r?\n/)).filter(({ length }) => length >= SHORTEST_KNOWN);
    const found = await this.workspace.chore(script, { input: Buffer.from(lines.join("\n")) });
    const holding = found.toString().split("\0").slice(0, -1);
    const paths = [
      ...holding.map((path) => path.slice(commit.length + 1)),
      ...changed.filter((path) => lines.some((line) => path.includes(line))),
    ];
    if (paths.length) throw new HoldsSecret(knownSecrets.mask(listSome(paths, 5)));
  }

  /** The author and the date are fixed, so the same files give the same commit. */
  #script(): string {
    const { snapshotGitDir, site } = this.workspace;
    const forGit = { GIT_DIR: snapshotGitDir, GIT_WORK_TREE: ".", ...identity(WAGGLE_AUTHOR, 0) };
    const given = { base: site.run.base, parent: this.#parent, last: this.#last, last_tree: this.#lastTree ?? "" };
    const settings = Object.entries({ ...forGit, ...given }).map(([name, value]) => `${name}=${quote(value)}`);
    return `export ${settings.join(" ")}\n${this.#source}`;
  }
}
