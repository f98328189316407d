import { existsSync } from "node:fs";
import { mkdir, readFile, rm } from "node:fs/promises";
import { join } from "node:path";
import { messageOf, RunFailure } from "../../schemas/failure.ts";
import type { RunContext } from "../../schemas/run-state.ts";
import type { Committed } from "../../schemas/work.ts";
import { publishFolder, scratchName } from "../system/files.ts";
import type { Home } from "../system/home.ts";
import type { Turns } from "../system/turns.ts";
import { type BundleStore, importCommit, shareCommit } from "./bundle.ts";
import { type ChangedPath, workOf } from "./changes.ts";
import { Git, identity, objectFormat } from "./git.ts";
import { writeGitFolder } from "./git-folder.ts";
import { SUBMODULE_MODE, Tree, type TreeEntry } from "./tree.ts";

type Origin = Pick<RunContext, "id" | "repository" | "base" | "createdAt">;

/**
 * One run's commits on this machine. The base and its history are in a mirror that all runs on the repository
 * share; what the run adds is kept apart, so that no sandbox sees another run's work.
 */
export class RunRepository {
  readonly git: Git;
  readonly base: string;
  /** The run's own objects, then the mirror's. */
  readonly objectFolders: [string, string];
  readonly #mirror: string;
  readonly #brought = new Set<string>();
  readonly #trees = new Map<string, Promise<Tree>>();

  private constructor(
    private readonly home: Home,
    private readonly origin: Origin,
    readonly bundles: BundleStore,
  ) {
    this.base = origin.base;
    this.#mirror = join(home.work, "mirrors", `${origin.repository.id}-${objectFormat(origin.base)}`);
    this.objectFolders = [join(home.work, "objects", origin.id), join(this.#mirror, "objects")];
    this.git = Git.bare(this.#mirror, home.env, {
      GIT_OBJECT_DIRECTORY: this.objectFolders[0],
      GIT_ALTERNATE_OBJECT_DIRECTORIES: JSON.stringify(this.objectFolders[1]),
    });
  }

  static async open(home: Home, origin: Origin, bundles: BundleStore, turns: Turns): Promise<RunRepository> {
    const repository = new RunRepository(home, origin, bundles);
    await mkdir(repository.objectFolders[0], { recursive: true });
    await turns.take(repository.#mirror, () => repository.#mirrorCommit(origin.repository.path, origin.base));
    return repository;
  }

  async bring(commit: string): Promise<void> {
    if (commit === this.base || this.#brought.has(commit)) return;
    await importCommit(this.git, commit, this.bundles);
    this.#brought.add(commit);
  }

  tree(commit: string): Promise<Tree> {
    const tree = this.#trees.get(commit) ?? this.bring(commit).then(() => Tree.of(this.git, commit));
    this.#trees.set(commit, tree);
    return tree;
  }

  /** Where the history is cut off, if the user's clone is shallow. */
  async shallowCommits(): Promise<string | undefined> {
    return readFile(join(this.#mirror, "shallow"), "utf8").catch(() => undefined);
  }

  /** The tags in the base's history, in the form of `packed-refs`. Builds take their version from them. */
  tags(): Promise<Buffer> {
    return this.git.bytes(["for-each-ref", "--format=%(objectname) %(refname)", `--merged=${this.base}`, "refs/tags"]);
  }

  /** Writes the base's files and their index, with the submodules that the user has checked out. */
  async checkOutBase(folder: string, index: string): Promise<void> {
    await this.#checkOut(this.origin.repository.path, this.base, folder, index);
  }

  /** The submodules of the base whose content is at hand. */
  async presentSubmodules(): Promise<string[]> {
    return presentSubmodules(await this.tree(this.base), this.origin.repository.path).map(({ path }) => path);
  }

  /** The tree of `commit`, with these paths as they were before their change. */
  treeWithout(commit: string, undone: ChangedPath[]): Promise<string> {
    return this.treeWith(
      commit,
      undone.map(({ oldMode, oldId, path }) => ({ mode: oldMode, id: oldId, path })),
    );
  }

  /** The tree of `commit` with these entries. One whose mode is zero is removed. */
  async treeWith(commit: string, entries: TreeEntry[]): Promise<string> {
    if (entries.length === 0) return this.treeId(commit);
    const env = { GIT_INDEX_FILE: join(this.objectFolders[0], `index.${scratchName()}`) };
    const input = entries.map(({ mode, id, path }) => `${mode} ${id}\t${path}\0`).join("");
    try {
      await this.git.text(["read-tree", commit], { env });
      await this.git.text(["update-index", "-z", "--index-info"], { env, input });
      return await this.git.text(["write-tree"], { env });
    } finally {
      await rm(env.GIT_INDEX_FILE, { force: true });
    }
  }

  treeId(commit: string): Promise<string> {
    return this.git.text(["rev-parse", `${commit}^{tree}`]);
  }

  messageOf(commit: string): Promise<string> {
    return this.git.text(["log", "-1", "--format=format:%B", commit]).then((message) => `${message.trimEnd()}\n`);
  }

  /**
   * Commits a tree on top of `onto`, unless that has the same tree, and shares the commit. The same arguments give the
   * same commit.
   */
  async commit(tree: string, onto: string, message: string): Promise<Committed> {
    await this.bring(onto);
    const [work, ontoTree] = await Promise.all([workOf(this.git, this.base, tree), this.treeId(onto)]);
    if (tree === ontoTree) return { head: onto, work };
    const env = identity(this.origin.repository.author, Date.parse(this.origin.createdAt));
    const head = await this.git.text(["commit-tree", tree, "-p", onto], { env, input: message });
    await shareCommit(this.git, head, onto, this.bundles);
    this.#brought.add(head);
    return { head, work };
  }

  async #checkOut(source: string, commit: string, folder: string, index: string): Promise<void> {
    await mkdir(folder, { recursive: true });
    await this.git.text(["read-tree", "-u", "--reset", commit], {
      env: { GIT_INDEX_FILE: index, GIT_WORK_TREE: folder },
    });
    for (const { path, id } of presentSubmodules(await Tree.of(this.git, commit), source)) {
      await this.#mirrorCommit(join(source, path), id);
      await this.#checkOut(join(source, path), id, join(folder, path), `${index}.${scratchName()}`);
    }
  }

  async #mirrorCommit(source: string, commit: string): Promise<void> {
    const ref = `refs/bases/${commit}`;
    if (existsSync(join(this.#mirror, ref))) return;
    if (!existsSync(this.#mirror))
      await publishFolder(this.#mirror, async (draft) =>
        writeGitFolder(draft, commit, { HEAD: "ref: refs/heads/none\n" }),
      );
    // The user's settings say which repositories they trust; those that would change the transfer are overruled.
    const settings = ["protocol.file.allow=always", "protocol.version=2", "fetch.fsckObjects=false"];
    const fetch = (depth: string): Promise<string> =>
      Git.asUser(this.#mirror, this.home.env).text([
        ...settings.flatMap((setting) => ["-c", setting]),
        ...["--git-dir=.", "fetch", "--quiet", "--no-recurse-submodules", "--no-write-fetch-head", depth],
        ...[source, `+${commit}:${ref}`],
      ]);
    // A partial clone cannot give its history, but it has the files that it has checked out.
    await fetch("--update-shallow")
      .catch(() => fetch("--depth=1"))
      .catch((error) => {
        throw new RunFailure(
          "setup",
          `The worker cannot read the commit ${commit} from ${source}. ${messageOf(error)}`,
        );
      });
  }
}

function presentSubmodules(tree: Tree, source: string): Tree["entries"] {
  return tree.entries.filter(({ mode, path }) => mode === SUBMODULE_MODE && existsSync(join(source, path, ".git")));
}
