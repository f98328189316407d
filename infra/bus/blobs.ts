import { createHash } from "node:crypto";
import type { ObjectStore } from "nats";
import { RunFailure } from "../../schemas/failure.ts";
import type { BundleStore } from "../git/bundle.ts";
import type { Connection } from "./connection.ts";
import { BLOB_STORE } from "./layout.ts";
import { parseJson } from "./stream.ts";

/** Content of any size. A name stands for one content, so writing it again is harmless. */
export class Blobs {
  #store: ObjectStore | undefined;

  constructor(private readonly connection: Connection) {}

  async put(name: string, bytes: Uint8Array): Promise<void> {
    await this.#use((store) => store.putBlob({ name }, bytes));
  }

  async get(name: string): Promise<Buffer> {
    const bytes = await this.#use((store) => store.getBlob(name));
    if (!bytes) throw new RunFailure("internal", `NATS has lost ${name}. Start the task again.`);
    return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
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
