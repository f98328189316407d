import { existsSync } from "node:fs";
import { mkdir, rm } from "node:fs/promises";
import { join, posix } from "node:path";
import type { RunContext } from "../../schemas/run-state.ts";
import type { Committed } from "../../schemas/work.ts";
import { scratchName } from "../system/files.ts";
import type { Holds } from "../system/holds.ts";
import type { Home } from "../system/home.ts";
import type { Turns } from "../system/turns.ts";
import { type BundleStore, importCommit, shareCommit } from "./bundle.ts";
import { type ChangedPath, workOf } from "./changes.ts";
import { Git, identity } from "./git.ts";
import { Mirror } from "./mirror.ts";
import { RemoteRepository } from "./remote-repository.ts";
import { SUBMODULE_MODE, Tree, type TreeEntry } from "./tree.ts";

/** This machine's caches, as one piece of work uses them. */
export interface Disk {
  home: Home;
  turns: Turns;
  holds: Holds;
}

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
  readonly mirror: Mirror;
  readonly #brought = new Set<string>();
  readonly #trees = new Map<string, Promise<Tree>>();

  private constructor(
    private readonly home: Home,
    private readonly origin: Origin,
    readonly bundles: BundleStore,
  ) {
    this.base = origin.base;
    this.mirror = new Mirror(home, origin.repository, origin.base, bundles);
    this.objectFolders = [join(home.work, "objects", origin.id), join(this.mirror.folder, "objects")];
    this.git = Git.bare(this.mirror.folder, home.env, this.#variables);
  }

  static async open({ home, turns, holds }: Disk, origin: Origin, bundles: BundleStore): Promise<RunRepository> {
    const repository = new RunRepository(home, origin, bundles);
    const { mirror, objectFolders } = repository;
    await Promise.all([holds.add(mirror.folder), holds.add(objectFolders[0])]);
    await mkdir(objectFolders[0], { recursive: true });
    await turns.take(mirror.folder, () => mirror.add(origin.base));
    return repository;
  }

  /** What is fetched from it is the run's own. */
  remote(url: string): Promise<RemoteRepository> {
    return RemoteRepository.open(this.home, url, this.mirror.folder, { GIT_DIR: ".", ...this.#variables });
  }

  async bring(commit: string): Promise<void> {
    if (commit === this.base || this.#brought.has(commit)) return;
    // What the run has made or fetched on this machine is a file of its own, and that spares asking git.
    const isHere = existsSync(join(this.objectFolders[0], commit.slice(0, 2), commit.slice(2)));
    if (!isHere) await importCommit(this.git, commit, this.bundles);
    this.#brought.add(commit);
  }

  tree(commit: string): Promise<Tree> {
    const tree = this.#trees.get(commit) ?? this.bring(commit).then(() => Tree.of(this.git, commit));
    this.#trees.set(commit, tree);
    return tree;
  }

  /** Writes the base's files and their index, with the submodules that the user has checked out. */
  async checkOutBase(folder: string, index: string): Promise<void> {
    await this.#checkOut("", this.base, folder, index);
  }

  /** The submodules of the base whose content is at hand. */
  async presentSubmodules(): Promise<string[]> {
    return (await this.#submodulesOf(await this.tree(this.base), "")).map(({ path }) => path);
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

  async messageOf(commit: string): Promise<string> {
    await this.bring(commit);
    return `${(await this.git.text(["log", "-1", "--format=format:%B", commit])).trimEnd()}\n`;
  }

  /**
   * Commits a tree on top of `onto`, unless that has the same tree, and shares the commit. The same arguments give the
   * same commit.
   */
  async commit(tree: string, onto: string, message: string): Promise<Committed> {
    await this.bring(onto);
    const [work, ontoTree] = await Promise.all([workOf(this.git, this.base, tree), this.treeId(onto)]);
    if (tree === ontoTree) return { head: onto, work };
    return { head: await this.#commit(tree, [onto], message), work };
  }

  /** Commits a tree as the merge of the base into `onto`. */
  async commitMerge(tree: string, onto: string, message: string): Promise<Committed> {
    await this.bring(onto);
    return {
      head: await this.#commit(tree, [onto, this.base], message),
      work: await workOf(this.git, this.base, tree),
    };
  }

  get #variables(): Record<string, string> {
    const [own, shared] = this.objectFolders;
    return { GIT_OBJECT_DIRECTORY: own, GIT_ALTERNATE_OBJECT_DIRECTORIES: JSON.stringify(shared) };
  }

  async #commit(tree: string, parents: string[], input: string): Promise<string> {
    const env = identity(this.origin.repository.author, Date.parse(this.origin.createdAt));
    const head = await this.git.text(["commit-tree", tree, ...parents.flatMap((id) => ["-p", id])], { env, input });
    await shareCommit(this.git, head, parents.at(-1) ?? this.base, this.bundles);
    this.#brought.add(head);
    return head;
  }

  /** `path` is where the commit lies in the repository: empty, or the path of a submodule. */
  async #checkOut(path: string, commit: string, root: string, index: string): Promise<void> {
    const folder = join(root, path);
    await mkdir(folder, { recursive: true });
    await this.git.text(["read-tree", "-u", "--reset", commit], {
      env: { GIT_INDEX_FILE: index, GIT_WORK_TREE: folder },
    });
    for (const submodule of await this.#submodulesOf(await Tree.of(this.git, commit), path)) {
      await this.mirror.add(submodule.id, submodule.path);
      await this.#checkOut(submodule.path, submodule.id, root, `${index}.${scratchName()}`);
    }
  }

  async #submodulesOf({ entries }: Tree, parent: string): Promise<TreeEntry[]> {
    const present: TreeEntry[] = [];
    for (const entry of entries.filter(({ mode }) => mode === SUBMODULE_MODE)) {
      const path = posix.join(parent, entry.path);
      if (await this.mirror.hasSubmodule(path)) present.push({ ...entry, path });
    }
    return present;
  }
}
