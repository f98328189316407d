import { readFileSync } from "node:fs";
import { quote } from "../../schemas/command.ts";
import type { Written } from "../../schemas/saved.ts";
import { listSome } from "../../schemas/text.ts";
import { bundleOf } from "../git/bundle.ts";
import { identity, WAGGLE_AUTHOR } from "../git/git.ts";
import { contentsIn } from "../git/tree.ts";
import { knownSecrets, SHORTEST_KNOWN } from "../secrets/known.ts";
import { packagePath } from "../system/home.ts";
import { Footprint } from "./footprint.ts";
import { Rewrites, type Rewritten } from "./rewrites.ts";
import type { Workspace } from "./workspace.ts";

export const MAX_SNAPSHOT_BYTES = 100 * 1024 * 1024;

/** Up to this size a snapshot repeats the ones before it, so that a restore needs one bundle and not a chain. */
const REPEATABLE_BYTES = 128 * 1024;

const MOST_PATHS_TO_NAME = 100;
const DECIDES_WHAT_COUNTS = /(^|\/)\.git(ignore|modules)?(\/|$)/;

let source: string | undefined;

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
  #parent: string;
  #last: string;
  #lastTree: string | undefined;
  /** The files as they were at the last snapshot, if that is known. */
  #footprint: Footprint | undefined;
  #rewrites: Rewrites;
  /** What has been committed since git last ran. */
  #unseen: { paths: Set<string>; pack?: Buffer } = { paths: new Set() };

  /** `files` is the commit that the workspace has now, or had when it was opened if only `take` is used. */
  constructor(
    private readonly workspace: Workspace,
    files: string,
  ) {
    this.#parent = this.#last = files;
    this.#rewrites = this.#rewritesOf(files);
    this.#footprint = Footprint.of(workspace.ownFiles);
  }

  /** Returns nothing if nothing changed. Throws `OutputTooLarge` past `MAX_SNAPSHOT_BYTES`, and `HoldsSecret`. */
  take(secrets: string[] = []): Promise<Snapshot | undefined> {
    return this.#withGit(Footprint.of(this.workspace.ownFiles), [], secrets);
  }

  /** As `take`, but git looks only where the files' times tell of a change, and not at all for a file that is `written`. */
  async takeQuickly(written: Written | undefined): Promise<Snapshot | undefined> {
    const now = Footprint.of(this.workspace.ownFiles);
    const changed = this.#footprint && now?.changedSince(this.#footprint);
    const rewritten = written && changed && isAlone(written.path, changed) && (await this.#rewrites.add(written));
    if (rewritten) return this.#withoutGit(now, rewritten, written.path);
    if (changed?.length === 0) return undefined;
    const paths = changed ? [...changed, ...this.#unseen.paths] : [];
    const needsAll = (path: string): unknown => DECIDES_WHAT_COUNTS.test(path) || now?.isInNestedRepository(path);
    const isLocal = paths.length <= MOST_PATHS_TO_NAME && !paths.some(needsAll);
    return this.#withGit(now, isLocal ? paths : []);
  }

  async #withoutGit(
    footprint: Footprint | undefined,
    { commit, tree, pack }: Rewritten,
    path: string,
  ): Promise<Snapshot | undefined> {
    this.#footprint = footprint;
    if (tree === this.#lastTree) return undefined;
    await this.#share(commit, this.#rewrites.commit, pack);
    [this.#last, this.#lastTree, this.#unseen] = [commit, tree, { pack, paths: this.#unseen.paths.add(path) }];
    return { commit, changed: [path] };
  }

  /** With no `paths` it looks at all. The footprint is from before, so a change that git is too early for shows in the next. */
  async #withGit(
    footprint: Footprint | undefined,
    paths: string[],
    secrets: string[] = [],
  ): Promise<Snapshot | undefined> {
    this.#footprint = undefined;
    const options = { keepBytes: MAX_SNAPSHOT_BYTES, input: this.#unseen.pack };
    const output = await this.workspace.chore(this.#script(paths), options);
    const headerEnd = output.indexOf("\0\0");
    const [tree, commit, ...changed] = output.toString("utf8", 0, headerEnd).split("\0");
    if (commit) {
      if (secrets.length) await this.#assertFreeOf(secrets, commit, changed);
      const pack = output.subarray(headerEnd + 2);
      await this.#share(commit, this.#parent, pack);
      if (pack.length > REPEATABLE_BYTES) this.#parent = commit;
      [this.#last, this.#rewrites] = [commit, this.#rewritesOf(commit)];
    }
    [this.#lastTree, this.#footprint, this.#unseen] = [tree, footprint, { paths: new Set() }];
    return commit ? { commit, changed } : undefined;
  }

  #share(commit: string, parent: string, pack: Buffer): Promise<void> {
    return this.workspace.site.repository.bundles.put(commit, bundleOf(commit, parent, pack));
  }

  #rewritesOf(commit: string): Rewrites {
    const script = `exec git --git-dir=${quote(this.workspace.snapshotGitDir)} cat-file --batch`;
    return new Rewrites(commit, async (paths) => {
      const input = Buffer.from(paths.map((path) => `${commit}:${path}\n`).join(""));
      return contentsIn(await this.workspace.chore(script, { input }), paths.length, "tree");
    });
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
  #script(paths: string[]): string {
    const { snapshotGitDir, site } = this.workspace;
    const forGit = { GIT_DIR: snapshotGitDir, GIT_WORK_TREE: ".", ...identity(WAGGLE_AUTHOR, 0) };
    const given = { base: site.run.base, parent: this.#parent, last: this.#last, last_tree: this.#lastTree ?? "" };
    const settings = Object.entries({ ...forGit, ...given }).map(([name, value]) => `${name}=${quote(value)}`);
    source ??= readFileSync(packagePath("infra/workspace/snapshot.sh"), "utf8");
    const named = paths.map((path) => quote(`:(literal)${path}`));
    const catchUp = this.#unseen.pack ? "git unpack-objects -q" : "";
    return [`export ${settings.join(" ")}`, `set -- ${named.join(" ")}`, catchUp, source].join("\n");
  }
}

/** Whether nothing else has changed, but the folders that an overlay has made for this file. */
function isAlone(path: string, changed: string[]): boolean {
  return !DECIDES_WHAT_COUNTS.test(path) && changed.every((each) => `${path}/`.startsWith(`${each}/`));
}
