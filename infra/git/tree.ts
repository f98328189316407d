import { readableText } from "../../schemas/encoding.ts";
import type { Git } from "./git.ts";

export interface TreeEntry {
  mode: string;
  id: string;
  path: string;
}

export const SUBMODULE_MODE = "160000";

const MOST_LISTINGS = 4;

interface Listing {
  entries: TreeEntry[];
  paths: string[];
  known: Set<string>;
}

/** The latest that were asked for, by commit id. Every step of a run needs that of its base. Nobody may change one. */
const listings = new Map<string, Listing>();

/** The files of one commit. */
export class Tree {
  readonly entries: Listing["entries"];
  readonly paths: Listing["paths"];
  readonly #known: Set<string>;

  private constructor(
    private readonly git: Git,
    readonly commit: string,
    listing: Listing,
  ) {
    [this.entries, this.paths, this.#known] = [listing.entries, listing.paths, listing.known];
  }

  static async of(git: Git, commit: string): Promise<Tree> {
    const listing = listings.get(commit) ?? (await listingOf(git, commit));
    listings.delete(commit);
    if (/^[0-9a-f]{40,}$/.test(commit)) listings.set(commit, listing);
    for (const old of [...listings.keys()].slice(0, -MOST_LISTINGS)) listings.delete(old);
    return new Tree(git, commit, listing);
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

async function listingOf(git: Git, commit: string): Promise<Listing> {
  const entries = (await git.list(["ls-tree", "-r", "-z", "--full-tree", commit])).map((line) => {
    const tab = line.indexOf("\t");
    const [mode = "", , id = ""] = line.slice(0, tab).split(" ");
    return { mode, id, path: line.slice(tab + 1) };
  });
  const paths = entries.map(({ path }) => path);
  return { entries, paths, known: new Set(paths) };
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
