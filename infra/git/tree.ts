import { readableText } from "../../schemas/encoding.ts";
import type { Git } from "./git.ts";

export interface TreeEntry {
  mode: string;
  id: string;
  path: string;
}

export const SUBMODULE_MODE = "160000";

/** The files of one commit. */
export class Tree {
  readonly paths: string[];
  readonly #known: Set<string>;

  private constructor(
    private readonly git: Git,
    readonly commit: string,
    readonly entries: TreeEntry[],
  ) {
    this.paths = entries.map(({ path }) => path);
    this.#known = new Set(this.paths);
  }

  static async of(git: Git, commit: string): Promise<Tree> {
    const entries = (await git.list(["ls-tree", "-r", "-z", "--full-tree", commit])).map((line) => {
      const tab = line.indexOf("\t");
      const [mode = "", , id = ""] = line.slice(0, tab).split(" ");
      return { mode, id, path: line.slice(tab + 1) };
    });
    return new Tree(git, commit, entries);
  }

  has(path: string): boolean {
    return this.#known.has(path);
  }

  /** Follows links within the tree. A file that is missing or binary is empty. */
  async read(path: string): Promise<string> {
    if (!this.has(path) || path.includes("\n")) return "";
    const [bytes] = await readBlobs(this.git, [`${this.commit}:${path}`]);
    return (bytes && readableText(bytes)) ?? "";
  }
}

/** The content of each object, or null where it is not a file's. */
export async function readBlobs(git: Git, names: string[]): Promise<(Buffer | null)[]> {
  if (names.length === 0) return [];
  const output = await git.bytes(["cat-file", "--batch", "--follow-symlinks"], { input: `${names.join("\n")}\n` });
  return contentsIn(output, names.length, "blob");
}

/** What `git cat-file --batch` has printed for this many names: each one's content, or null if it is of another type. */
export function contentsIn(output: Buffer, count: number, wanted: "blob" | "tree"): (Buffer | null)[] {
  let offset = 0;
  return Array.from({ length: count }, () => {
    const start = output.indexOf("\n", offset) + 1;
    const [, type, size] = output.toString("latin1", offset, start).match(/(\w+) (\d+)\n$/) ?? [];
    offset = size === undefined ? start : start + Number(size) + 1;
    return type === wanted ? output.subarray(start, offset - 1) : null;
  });
}
