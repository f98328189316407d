import { quote } from "../../schemas/command.ts";
import { bundleOf } from "../git/bundle.ts";
import { identity, WAGGLE_AUTHOR } from "../git/git.ts";
import type { Workspace } from "./workspace.ts";

export const MAX_SNAPSHOT_BYTES = 100 * 1024 * 1024;

/** Up to this size a snapshot repeats the ones before it, so that a restore needs one bundle and not a chain. */
const REPEATABLE_BYTES = 128 * 1024;

export interface Snapshot {
  commit: string;
  /** The paths that differ from the snapshot before. */
  changed: string[];
}

/** Turns a workspace's files into commits that any worker can restore. Git runs inside the sandbox. */
export class Snapshots {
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

  /** Returns nothing if nothing changed. Throws `OutputTooLarge` past `MAX_SNAPSHOT_BYTES`. */
  async take(): Promise<Snapshot | undefined> {
    const output = await this.workspace.chore(this.#script(), { keepBytes: MAX_SNAPSHOT_BYTES });
    const headerEnd = output.indexOf("\0\0");
    const [tree, commit, ...changed] = output.toString("utf8", 0, headerEnd).split("\0");
    if (commit) {
      const pack = output.subarray(headerEnd + 2);
      await this.workspace.site.repository.bundles.put(commit, bundleOf(commit, this.#parent, pack));
      if (pack.length > REPEATABLE_BYTES) this.#parent = commit;
      this.#last = commit;
    }
    this.#lastTree = tree;
    return commit ? { commit, changed } : undefined;
  }

  /** Prints the tree, the commit and the changed paths, an empty field, and the pack. The same files give the same commit. */
  #script(): string {
    const fixed = Object.entries(identity(WAGGLE_AUTHOR, 0)).map(([name, value]) => `${name}=${quote(value)}`);
    return `
      export GIT_DIR=${quote(this.workspace.snapshotGitDir)} GIT_WORK_TREE=. ${fixed.join(" ")}
      # Git answers 1 when it had to pass over something, such as a nested repository with no commit.
      complaint=$(git add --all --ignore-errors 2>&1) || [ $? = 1 ] || { echo "$complaint"; exit 1; }
      tree=$(git write-tree)
      printf '%s\\0' "$tree"
      [ "$tree" != "${this.#lastTree ?? `$(git rev-parse ${this.#last}^{tree})`}" ] || { printf '\\0'; exit; }
      commit=$(git commit-tree "$tree" -p ${this.#parent} -m snapshot)
      printf '%s\\0' "$commit"
      git diff-tree -r -z --name-only ${this.#last} "$tree"
      printf '\\0'
      printf '%s\\n' "$commit" ^${this.#parent} | git pack-objects --revs --thin --stdout -q 2>/dev/null`;
  }
}
