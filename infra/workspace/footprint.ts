import { lstatSync, readdirSync, type Stats } from "node:fs";
import { dirname } from "node:path";

/** With more, git is as quick, and does not hold up the worker's other agents. */
const MOST_ENTRIES = 2500;

/**
 * When each file in a workspace's own folder last changed, which is what git goes by too. The layers beneath cannot
 * change, so in a large repository it holds only what has been written. Nothing is read but names and times.
 */
export class Footprint {
  private constructor(private readonly stamps: Map<string, string>) {}

  /** Nothing where it cannot tell: there are too many files, they change as it looks, or the disk counts whole seconds. */
  static of(root: string): Footprint | undefined {
    try {
      const index = lstatSync(`${root}/.git/index`);
      const stamps = new Map([[".git/index", stampOf(index)]]);
      const paths = readdirSync(root).filter((name) => name !== ".git");
      for (const path of paths) {
        if (paths.length > MOST_ENTRIES) return undefined;
        const stats = lstatSync(`${root}/${path}`);
        stamps.set(path, stampOf(stats));
        if (stats.isDirectory()) for (const name of readdirSync(`${root}/${path}`)) paths.push(`${path}/${name}`);
      }
      return index.ctimeMs % 1000 ? new Footprint(stamps) : undefined;
    } catch {
      return undefined;
    }
  }

  /** The paths that are new, gone or other than before. A folder among them may hide all that a layer has there. */
  changedSince({ stamps: before }: Footprint): string[] {
    const changed: string[] = [];
    for (const [path, stamp] of this.stamps) if (before.get(path) !== stamp) changed.push(path);
    for (const path of before.keys()) if (!this.stamps.has(path)) changed.push(path);
    return changed;
  }

  /** Git passes over such a path without a word, if it is named and the index has nothing from that repository. */
  isInNestedRepository(path: string): boolean {
    const folder = dirname(path);
    return folder !== "." && (this.stamps.has(`${folder}/.git`) || this.isInNestedRepository(folder));
  }
}

/** A folder is the same for as long as it is the one that was made, whatever is put in it. */
function stampOf(stats: Stats): string {
  const { ino, size, mode, ctimeMs, birthtimeMs } = stats;
  return stats.isDirectory() ? `${ino} ${mode} ${birthtimeMs || ctimeMs}` : `${ino} ${mode} ${ctimeMs} ${size}`;
}
