// Git's own formats, for the one job that is too small to start git for.
import { createHash } from "node:crypto";
import { deflateSync } from "node:zlib";
import { type ObjectFormat, WAGGLE_AUTHOR } from "./git.ts";

export interface GitObject {
  id: string;
  type: keyof typeof PACK_TYPES;
  content: Buffer;
}

const PACK_TYPES = { commit: 1, tree: 2, blob: 3 };
const ID_BYTES = { sha1: 20, sha256: 32 };

export function objectOf(type: GitObject["type"], content: Buffer, format: ObjectFormat): GitObject {
  return { type, content, id: createHash(format).update(`${type} ${content.length}\0`).update(content).digest("hex") };
}

/** The commit that snapshot.sh would make. */
export function snapshotOf(tree: string, parent: string, format: ObjectFormat): GitObject {
  const who = `${WAGGLE_AUTHOR.name} <${WAGGLE_AUTHOR.email}> 0 +0000`;
  const text = `tree ${tree}\nparent ${parent}\nauthor ${who}\ncommitter ${who}\n\nsnapshot\n`;
  return objectOf("commit", Buffer.from(text), format);
}

/** A tree in which the entry with this name stands for another object. Nothing unless it has one of these modes. */
export function withEntry(
  tree: Buffer,
  entry: { name: string; modes: string[]; id: string },
  format: ObjectFormat,
): GitObject | undefined {
  const labels = entry.modes.map((mode) => Buffer.from(`${mode} ${entry.name}`));
  for (let at = 0, end = tree.indexOf(0); end >= 0; at = end + 1 + ID_BYTES[format], end = tree.indexOf(0, at)) {
    if (!labels.some((label) => label.compare(tree, at, end) === 0)) continue;
    const content = Buffer.from(tree);
    content.write(entry.id, end + 1, "hex");
    return objectOf("tree", content, format);
  }
  return undefined;
}

export function packOf(objects: GitObject[], format: ObjectFormat): Buffer {
  const distinct = [...new Map(objects.map((object) => [object.id, object])).values()];
  const header = Buffer.from("PACK\0\0\0\x02\0\0\0\0");
  header.writeUInt32BE(distinct.length, 8);
  const body = Buffer.concat([
    header,
    ...distinct.flatMap((each) => [headOf(each), deflateSync(each.content, { level: 1 })]),
  ]);
  return Buffer.concat([body, createHash(format).update(body).digest()]);
}

/** The type and the size's lowest four bits, and then seven bits a byte. A high bit says that another byte follows. */
function headOf({ type, content }: GitObject): Buffer {
  const bytes = [(PACK_TYPES[type] << 4) | (content.length & 15)];
  for (let rest = content.length >>> 4; rest > 0; rest >>>= 7) bytes.push(rest & 127);
  return Buffer.from(bytes.map((byte, index) => (index < bytes.length - 1 ? byte | 128 : byte)));
}
