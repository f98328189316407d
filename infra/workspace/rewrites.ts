import { posix } from "node:path";
import type { Written } from "../../schemas/saved.ts";
import { objectFormat } from "../git/git.ts";
import { type GitObject, objectOf, packOf, snapshotOf, withEntry } from "../git/objects.ts";
import { foldersAbove } from "../project/manifests.ts";

/** Each snapshot repeats the rewrites before it, so past this size it is git's turn again. */
const MOST_BYTES = 512 * 1024;
const [FILE_MODES, FOLDER_MODES] = [["100644", "100755"], ["40000"]];

export interface Rewritten {
  commit: string;
  tree: string;
  /** What the commit has beyond the one that the rewrites began from. */
  pack: Buffer;
}

/** Commits for files that a commit has and a tool has rewritten. They take no git, and no look at any other file. */
export class Rewrites {
  /** The files and folders that differ from the commit's, by path. */
  #objects = new Map<string, GitObject>();

  /** `readTrees` gives the commit's trees by path, and null for a path that is none. */
  constructor(
    readonly commit: string,
    private readonly readTrees: (paths: string[]) => Promise<(Buffer | null)[]>,
  ) {}

  /** Nothing, and no change, unless the path is a plain file of the commit. */
  async add({ path, bytes }: Written): Promise<Rewritten | undefined> {
    const format = objectFormat(this.commit);
    const sizes = [...this.#objects].map(([each, { content }]) => (each === path ? 0 : content.length));
    if (sizes.reduce((sum, size) => sum + size, bytes.length) > MOST_BYTES) return undefined;
    const folders = foldersAbove(posix.dirname(path));
    const trees = await this.#treesAt(folders);
    let [child, object] = [path, objectOf("blob", bytes, format)];
    const objects = new Map(this.#objects).set(child, object);
    for (const folder of folders) {
      const entry = { name: posix.basename(child), modes: child === path ? FILE_MODES : FOLDER_MODES, id: object.id };
      const changed = withEntry(trees.get(folder) ?? Buffer.alloc(0), entry, format);
      if (!changed) return undefined;
      [child, object] = [folder, changed];
      objects.set(child, object);
    }
    this.#objects = objects;
    const commit = snapshotOf(object.id, this.commit, format);
    return { commit: commit.id, tree: object.id, pack: packOf([commit, ...objects.values()], format) };
  }

  async #treesAt(folders: string[]): Promise<Map<string, Buffer | null | undefined>> {
    const unread = folders.filter((folder) => !this.#objects.has(folder));
    const read = unread.length ? await this.readTrees(unread) : [];
    return new Map(folders.map((each) => [each, this.#objects.get(each)?.content ?? read[unread.indexOf(each)]]));
  }
}
