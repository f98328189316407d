import { createHash } from "node:crypto";
import { Inventory, type StoredFile } from "../../schemas/built.ts";
import type { Blobs } from "../bus/blobs.ts";
import { type Chunks, type Content, type Shelf, shelfOf } from "./content.ts";

/** About the most that storing or reading holds in memory, whatever the size of a file. */
const PIECE_BYTES = 4 * 1024 * 1024;

type Packed = Pick<Inventory, "pieces" | "contents">;

/** Lays the contents end to end, each once, and stores that in pieces. So many small files cost few writes. */
export async function storeContents(blobs: Blobs, run: string, all: Content[], signal: AbortSignal): Promise<Packed> {
  const packed: Packed = { pieces: [], contents: [] };
  const piece = Buffer.alloc(PIECE_BYTES);
  let offset = 0;
  const flush = async (bytes: number): Promise<void> => {
    signal.throwIfAborted();
    packed.pieces.push(await blobs.add(`${run}/output`, piece.subarray(0, bytes)));
  };
  for (const { sha256, bytes, read } of new Map(all.map((content) => [content.sha256, content])).values()) {
    packed.contents.push({ sha256, bytes, offset });
    for await (const chunk of read()) {
      for (let done = 0; done < chunk.length; ) {
        const copied = chunk.copy(piece, offset % PIECE_BYTES, done);
        [done, offset] = [done + copied, offset + copied];
        if (offset % PIECE_BYTES === 0) await flush(PIECE_BYTES);
      }
    }
  }
  if (offset % PIECE_BYTES) await flush(offset % PIECE_BYTES);
  return packed;
}

/** What a build stored. Reading a content to its end fails unless it has the digest that was recorded. */
export async function openStored(blobs: Blobs, stored: string): Promise<{ inventory: Inventory; shelf: Shelf }> {
  const inventory = Inventory.parse(await blobs.getJson(stored));
  let last: { index: number; bytes: Buffer } | undefined;
  async function* read({ sha256, bytes, offset }: StoredFile): Chunks {
    const hash = createHash("sha256");
    for (let at = offset; at < offset + bytes; ) {
      const [index, start] = [Math.floor(at / PIECE_BYTES), at % PIECE_BYTES];
      if (last?.index !== index) last = { index, bytes: await blobs.get(inventory.pieces[index] ?? "") };
      const chunk = last.bytes.subarray(start, start + offset + bytes - at);
      if (chunk.length === 0) break;
      hash.update(chunk);
      at += chunk.length;
      yield chunk;
    }
    if (hash.digest("hex") !== sha256)
      throw new Error(`What is stored as sha256:${sha256} is damaged. Build it again.`);
  }
  return { inventory, shelf: shelfOf(inventory.contents.map((file) => ({ ...file, read: () => read(file) }))) };
}
