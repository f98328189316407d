import { createHash } from "node:crypto";
import { nuid, type ObjectStore } from "nats";
import { commitOwnerOf } from "../../schemas/batch/rules.ts";
import { type CheckResult, Evidence } from "../../schemas/check-result.ts";
import { Lost } from "../../schemas/failure.ts";
import type { Finding } from "../../schemas/finding.ts";
import type { RunContext } from "../../schemas/run-state.ts";
import type { BundleStore } from "../git/bundle.ts";
import { sha256Of } from "../system/files.ts";
import { type Connection, isApiError } from "./connection.ts";
import { BLOB_STORE, nameOf } from "./layout.ts";
import { listSubjects, parseJson, purge, readLast, readStream } from "./stream.ts";

const CHUNK_BYTES = 128 * 1024;
const CHUNK_TIMEOUT_MS = 5000;
const UPLOAD_TIMEOUT_MS = 60_000;
const STREAM = `OBJ_${BLOB_STORE}`;
const [CHUNKS, INDEX] = [`$O.${BLOB_STORE}.C.`, `$O.${BLOB_STORE}.M.`];

/** Content of any size. A name stands for one content, so writing it again changes nothing. */
export class Blobs {
  #store: ObjectStore | undefined;

  constructor(private readonly connection: Connection) {}

  async put(name: string, bytes: Uint8Array): Promise<void> {
    await this.#use(async (store) => {
      if (!(await store.info(name))) await this.#upload(name, bytes);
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
    const name = `${folder}/${sha256Of(bytes)}`;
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
    for (const subject of [INDEX + padded(Buffer.from(name)), CHUNKS + info.nuid])
      await purge(this.connection, STREAM, subject);
  }

  /** Removes the chunks of uploads that were cut short, or came second, before `than`. */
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

  /**
   * Writes the object store's format, and deletes nothing. The client's own upload deletes its chunks if the answer to
   * its index entry is lost, and those of an earlier upload that someone may be reading.
   */
  async #upload(name: string, bytes: Uint8Array): Promise<void> {
    const { streams, nats } = this.connection;
    const size = Math.min(CHUNK_BYTES, nats.info?.max_payload ?? CHUNK_BYTES);
    const [id, chunks] = [nuid.next(), Math.ceil(bytes.length / size)];
    const timeout = Math.min(chunks * CHUNK_TIMEOUT_MS, UPLOAD_TIMEOUT_MS);
    const writeChunk = (_: unknown, index: number): Promise<unknown> =>
      streams.publish(CHUNKS + id, bytes.subarray(index * size, (index + 1) * size), { timeout });
    await Promise.all(Array.from({ length: chunks }, writeChunk));
    const digest = `SHA-256=${padded(createHash("sha256").update(bytes).digest())}`;
    const mtime = new Date().toISOString();
    const entry = JSON.stringify({ bucket: BLOB_STORE, name, nuid: id, size: bytes.length, chunks, digest, mtime });
    await streams
      .publish(INDEX + padded(Buffer.from(name)), entry, { expect: { lastSubjectSequence: 0 } })
      .catch((error) => {
        if (!isApiError(error, "conflict")) throw error;
      });
  }

  #use<T>(operation: (store: ObjectStore) => Promise<T>): Promise<T> {
    return this.connection.patiently(async () => {
      this.#store ??= await this.connection.streams.views.os(BLOB_STORE);
      return operation(this.#store);
    });
  }
}

function padded(bytes: Buffer): string {
  return bytes.toString("base64").replaceAll("+", "-").replaceAll("/", "_");
}

export const blobNames = {
  task: (run: string): string => `${run}/task`,
  bundle: (run: string, commit: string): string => `${run}/bundle/${commit}`,
  uploads: "_uploads",
};

export function bundlesOf(blobs: Blobs, context: Pick<RunContext, "id" | "repository">): BundleStore {
  const run = commitOwnerOf(context);
  return {
    put: (commit, bundle) => blobs.put(blobNames.bundle(run, commit), bundle),
    get: (commit) => blobs.get(blobNames.bundle(run, commit)),
    read: (name) => blobs.get(name),
  };
}

export async function readTask(blobs: Blobs, run: string): Promise<string> {
  return (await blobs.get(blobNames.task(run))).toString();
}

/** What was last said of a finding, in its reviewer's own words. */
export async function findingDetail(blobs: Blobs, { sources }: Finding): Promise<string> {
  const last = sources.at(-1);
  const stored = last && ((await blobs.getJson(last.ref)) as { findings?: { detail: string }[] });
  return (last && stored?.findings?.[last.index]?.detail) ?? "";
}

/** What a check printed, and what its tests did. */
export async function evidenceOf(
  blobs: Pick<Blobs, "getJson">,
  { evidence }: Pick<CheckResult, "evidence">,
): Promise<Evidence> {
  return evidence ? Evidence.parse(await blobs.getJson(evidence)) : { output: "", tests: null };
}
