import { posix } from "node:path";
import type { Git } from "../../infra/git/git.ts";
import { readBlobs } from "../../infra/git/tree.ts";
import { isLockfile } from "../../infra/project/manifests.ts";
import { readableText } from "../../schemas/encoding.ts";
import { isFixture } from "../../schemas/source-paths.ts";

const FILE_BYTES = 512 * 1024;
export const MOST_TEXT_BYTES = 64 * 1024 * 1024;

export interface TextFile {
  /** Relative to the folder that the run was started in, so it starts with `../` if the file is outside that. */
  path: string;
  id: string;
  text: string;
}

/** The project's own text files, or nothing if they are too much to hold. */
export async function readTexts(git: Git, commit: string, dir: string): Promise<TextFile[] | undefined> {
  const listed = (await git.list(["ls-tree", "-r", "-l", "-z", "--full-tree", commit])).flatMap((line) => {
    const [, id = "", size, path = ""] = line.match(/^100\d+ blob (\w+) +(\d+)\t(.*)$/s) ?? [];
    return Number(size) <= FILE_BYTES && !isFixture(path) && !isLockfile(path) ? { id, path, bytes: Number(size) } : [];
  });
  if (listed.reduce((sum, { bytes }) => sum + bytes, 0) > MOST_TEXT_BYTES) return undefined;
  const blobs = await readBlobs(
    git,
    listed.map(({ id }) => id),
  );
  return listed.flatMap(({ id, path }, index) => {
    const text = blobs[index] && readableText(blobs[index]);
    return text ? { id, text, path: posix.relative(`/${dir}`, `/${path}`) } : [];
  });
}

export function isInside({ path }: TextFile): boolean {
  return !path.startsWith("../");
}

/** A name with a hyphen counts as a word, and so do its parts. */
export function wordsOf(text: string): Set<string> {
  const words = new Set(text.match(/[\p{L}\p{N}_-]+/gu));
  for (const word of words) if (word.includes("-")) for (const part of word.split("-")) words.add(part);
  return words;
}

/** What other files call it: its name without extensions, or its folder's if it stands for that. */
export function nameOf(path: string): string {
  const stem = posix.basename(path).split(".")[0] ?? "";
  return /^(index|mod|__init__)$/.test(stem) && path.includes("/") ? posix.basename(posix.dirname(path)) : stem;
}
