import { createHash } from "node:crypto";
import { constants, createReadStream } from "node:fs";
import { open } from "node:fs/promises";
import { sha256Of } from "../system/files.ts";

export type Chunks = AsyncIterable<Buffer>;

/** Bytes that are known by their digest, and can be read any number of times without holding them all. */
export interface Content {
  sha256: string;
  bytes: number;
  read(): Chunks;
}

/** Finds content by its digest, with or without `sha256:` before it. */
export type Shelf = (digest: string) => Content;

export function shelfOf(contents: Content[]): Shelf {
  const byDigest = new Map(contents.map((content) => [content.sha256, content]));
  return (digest) => {
    const content = byDigest.get(digest.replace(/^sha256:/, ""));
    if (!content) throw new Error(`It lacks ${digest}.`);
    return content;
  };
}

export function contentOf(text: string): Content {
  const bytes = Buffer.from(text);
  return {
    sha256: sha256Of(bytes),
    bytes: bytes.length,
    async *read() {
      yield bytes;
    },
  };
}

/** For a file that a sandbox made and can no longer change. It is nothing if it is a link, or larger than `mostBytes`. */
export async function fileContent(path: string, mostBytes: number): Promise<Content | undefined> {
  const file = await open(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK).catch(() => {});
  const about = await file?.stat().finally(() => file.close());
  if (!about?.isFile() || about.size > mostBytes) return undefined;
  const hash = createHash("sha256");
  for await (const chunk of createReadStream(path)) hash.update(chunk);
  return { sha256: hash.digest("hex"), bytes: about.size, read: () => createReadStream(path) };
}

export async function readWhole(chunks: Chunks): Promise<Buffer> {
  const all: Buffer[] = [];
  for await (const chunk of chunks) all.push(chunk);
  return Buffer.concat(all);
}
