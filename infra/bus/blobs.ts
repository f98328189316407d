import { createHash } from "node:crypto";
import type { ObjectStore } from "nats";
import { Lost } from "../../schemas/failure.ts";
import type { BundleStore } from "../git/bundle.ts";
import type { Connection } from "./connection.ts";
import { BLOB_STORE, nameOf } from "./layout.ts";
import { listSubjects, parseJson, purge, readLast, readStream } from "./stream.ts";

const UPLOAD_TIMEOUT_MS = 60_000;
const STREAM = `OBJ_${BLOB_STORE}`;
const [CHUNKS, INDEX] = [`$O.${BLOB_STORE}.C.`, `$O.${BLOB_STORE}.M.`];

/** Content of any size. A name stands for one content, so writing it again changes nothing. */
export class Blobs {
  #store: ObjectStore | undefined;

  constructor(private readonly connection: Connection) {}

  async put(name: string, bytes: Uint8Array): Promise<void> {
    await this.#use(async (store) => {
      if (!(await store.info(name))) await store.putBlob({ name }, bytes, { timeout: UPLOAD_TIMEOUT_MS });
    });
  }

  /** The chunks are read one by one, because the client's own download never ends if the server restarts. */
  async get(name: string): Promise<Buffer> {
    const info = await this.#use((store) => store.info(name));
    if (!info || info.deleted) throw new Lost(name.replace(/.*\/bundle\//, ""));
    const chunks: Uint8Array[] = [];
    for await (const { data } of readStream(this.connection, STREAM, CHUNKS + info.nuid)) {
      if (chunks.push(data) === info.chunks) break;
    }
    if (chunks.length < info.chunks) throw new Error(`NATS has only a part of ${name}.`);
    return Buffer.concat(chunks);
  }

  async about(name: string): Promise<{ at: Date; bytes: number } | undefined> {
    const info = await this.#use((store) => store.info(name));
    return info && !info.deleted ? { at: new Date(info.mtime), bytes: info.size } : undefined;
  }

  /** Stores bytes in a folder under a name made from them, and returns the name. */
  async add(folder: string, bytes: Uint8Array): Promise<string> {
    const name = `${folder}/${createHash("sha256").update(bytes).digest("hex")}`;
    await this.put(name, bytes);
    return name;
  }

  putJson(run: string, value: unknown): Promise<string> {
    return this.add(`${run}/json`, Buffer.from(JSON.stringify(value)));
  }

  async getJson(name: string): Promise<unknown> {
    return parseJson(await this.get(name));
  }

  async names(): Promise<string[]> {
    return (await listSubjects(this.connection, STREAM, `${INDEX}*`)).map((each) => nameOf(each.slice(INDEX.length)));
  }

  /** Unlike the client's own, it leaves no marker. */
  async remove(name: string): Promise<void> {
    const info = await this.#use((store) => store.info(name));
    if (!info) return;
    const padded = Buffer.from(name).toString("base64").replaceAll("+", "-").replaceAll("/", "_");
    for (const subject of [INDEX + padded, CHUNKS + info.nuid]) await purge(this.connection, STREAM, subject);
  }

  /** Removes the chunks of uploads that were cut short before `than`. */
  async removeFragments(than: Date): Promise<void> {
    const uploads = new Set(await listSubjects(this.connection, STREAM, `${CHUNKS}*`));
    if (uploads.size <= (await this.names()).length) return;
    for await (const { data } of readStream(this.connection, STREAM, `${INDEX}*`)) {
      uploads.delete(CHUNKS + (parseJson(data) as { nuid: string }).nuid);
    }
    for (const subject of uploads) {
      const last = await readLast(this.connection, STREAM, subject);
      if (last && Date.parse(last.at) < than.getTime()) await purge(this.connection, STREAM, subject);
    }
  }

  #use<T>(operation: (store: ObjectStore) => Promise<T>): Promise<T> {
    return this.connection.patiently(async () => {
      this.#store ??= await this.connection.streams.views.os(BLOB_STORE);
      return operation(this.#store);
    });
  }
}

export const blobNames = {
  task: (run: string): string => `${run}/task`,
  bundle: (run: string, commit: string): string => `${run}/bundle/${commit}`,
  uploads: "_uploads",
};

export function bundlesOf(blobs: Blobs, run: string): BundleStore {
  return {
    put: (commit, bundle) => blobs.put(blobNames.bundle(run, commit), bundle),
    get: (commit) => blobs.get(blobNames.bundle(run, commit)),
    read: (name) => blobs.get(name),
  };
}

export async function readTask(blobs: Blobs, run: string): Promise<string> {
  return (await blobs.get(blobNames.task(run))).toString();
}
