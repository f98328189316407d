import { createHash } from "node:crypto";
import type { ObjectStore } from "nats";
import { RunFailure } from "../../schemas/failure.ts";
import type { BundleStore } from "../git/bundle.ts";
import type { Connection } from "./connection.ts";
import { BLOB_STORE } from "./layout.ts";
import { parseJson, readStream } from "./stream.ts";

const UPLOAD_TIMEOUT_MS = 60_000;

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
    if (!info || info.deleted) throw new RunFailure("internal", `NATS has lost ${name}. Start the task again.`);
    const chunks: Uint8Array[] = [];
    for await (const { data } of readStream(this.connection, `OBJ_${BLOB_STORE}`, `$O.${BLOB_STORE}.C.${info.nuid}`)) {
      if (chunks.push(data) === info.chunks) break;
    }
    if (chunks.length < info.chunks) throw new Error(`NATS has only a part of ${name}.`);
    return Buffer.concat(chunks);
  }

  /** Stores a value under a name made from its content, and returns the name. */
  async putJson(run: string, value: unknown): Promise<string> {
    const bytes = Buffer.from(JSON.stringify(value));
    const name = `${run}/json/${createHash("sha256").update(bytes).digest("hex")}`;
    await this.put(name, bytes);
    return name;
  }

  async getJson(name: string): Promise<unknown> {
    return parseJson(await this.get(name));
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
};

export function bundlesOf(blobs: Blobs, run: string): BundleStore {
  return {
    put: (commit, bundle) => blobs.put(blobNames.bundle(run, commit), bundle),
    get: (commit) => blobs.get(blobNames.bundle(run, commit)),
  };
}

export async function readTask(blobs: Blobs, run: string): Promise<string> {
  return (await blobs.get(blobNames.task(run))).toString();
}
