import { createWriteStream } from "node:fs";
import { rm } from "node:fs/promises";
import { PassThrough, type Transform } from "node:stream";
import { pipeline } from "node:stream/promises";
import { promisify } from "node:util";
import { createGunzip } from "node:zlib";
import { extract } from "tar-stream";
import { type Entry, open, type ZipFile } from "yauzl";
import type { Chunks } from "./content.ts";

const TAR_BLOCK_BYTES = 512;

/** How each format starts, in hex. Only the first two can be opened, and tar. */
const MAGIC = {
  gzip: /^1f8b08/,
  zip: /^504b0304/,
  zstd: /^28b52ffd/,
  xz: /^fd377a585a00/,
  bzip2: /^425a683.314159265359/,
  "7z": /^377abcaf271c/,
  deb: /^213c617263683e0a64656269616e/,
  rpm: /^edabeedb/,
};
export type Format = keyof typeof MAGIC | "tar";

/** Takes each file of an archive in turn, and need not read it. */
export type Visit = (path: string, chunks: Chunks, bytes: number) => Promise<void>;

/** Tells a format by its first bytes, and gives the chunks back whole. */
export async function sniff(source: Chunks): Promise<{ format: Format | undefined; chunks: Chunks }> {
  const iterator = source[Symbol.asyncIterator]();
  let start = Buffer.alloc(0);
  while (start.length < TAR_BLOCK_BYTES) {
    const { done, value } = await iterator.next();
    if (done) break;
    start = Buffer.concat([start, value]);
  }
  async function* chunks(): Chunks {
    yield start;
    yield* { [Symbol.asyncIterator]: () => iterator };
  }
  const hex = start.toString("hex", 0, 16);
  const named = Object.entries(MAGIC).find(([, magic]) => magic.test(hex))?.[0] as Format | undefined;
  return { format: named ?? (start.toString("latin1", 257, 262) === "ustar" ? "tar" : undefined), chunks: chunks() };
}

export function gunzip(chunks: Chunks): Chunks {
  return fed(createGunzip(), chunks);
}

export async function eachInTar(chunks: Chunks, visit: Visit): Promise<void> {
  const tar = extract();
  const feeding = pipeline(chunks, tar).catch((error) => tar.destroy(error));
  for await (const entry of tar) {
    const { type, name, size = 0 } = entry.header;
    const iterator = (entry as Chunks)[Symbol.asyncIterator]();
    // It has no `return`, so a reader that gives up leaves the archive open.
    const rest = { [Symbol.asyncIterator]: () => ({ next: () => iterator.next() }) };
    if (type === "file" || type === "contiguous-file") await visit(name.replace(/^(\.?\/)+/, ""), rest, size);
    for await (const _ of rest);
  }
  await feeding;
}

/** A zip's table of contents is at its end, so it is written to the file `spool` first. */
export async function eachInZip(chunks: Chunks, spool: string, visit: Visit): Promise<void> {
  let zip: ZipFile | undefined;
  try {
    await pipeline(chunks, createWriteStream(spool));
    zip = await promisify<string, object, ZipFile>(open)(spool, { lazyEntries: true, autoClose: false });
    for (let entry = await nextEntry(zip); entry; entry = await nextEntry(zip)) {
      if (entry.fileName.endsWith("/")) continue;
      const stream = await promisify(zip.openReadStream).call(zip, entry);
      await visit(entry.fileName, fed(new PassThrough(), stream), entry.uncompressedSize);
    }
  } finally {
    zip?.close();
    await rm(spool, { force: true });
  }
}

function nextEntry(zip: ZipFile): Promise<Entry | undefined> {
  return new Promise((resolve, reject) =>
    zip.removeAllListeners().on("entry", resolve).on("end", resolve).on("error", reject).readEntry(),
  );
}

/** A failure of the source reaches whoever reads the result. */
function fed(stream: Transform, source: Chunks | NodeJS.ReadableStream): Chunks {
  pipeline(source, stream).catch(() => {});
  return stream;
}
