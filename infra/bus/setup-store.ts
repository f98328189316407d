import { randomUUID } from "node:crypto";
import { Label, StoredSetup } from "../../schemas/cache.ts";
import { Lost } from "../../schemas/failure.ts";
import { digest, sha256Of } from "../system/files.ts";
import type { Bus } from "./bus.ts";

const FOLDER = "_setups";
const TOUCH_AFTER_MS = 3_600_000;

type Shelves = Pick<Bus, "blobs" | "memos">;

/** An entry that is not what its writer stored. */
export class Damaged extends Error {
  override readonly name = "Damaged";
}

/** One repository's results of set-up, which all workers share, and the commits that may add to them. */
export class SetupStore {
  readonly #repository: string;

  constructor(
    private readonly bus: Shelves,
    repositoryId: string,
  ) {
    this.#repository = digest(repositoryId);
  }

  async trust(commit: string): Promise<void> {
    await this.bus.memos.put(`trusted.${this.#repository}.${commit}`, {});
  }

  async isTrusted(commit: string): Promise<boolean> {
    return Boolean(await this.bus.memos.get(`trusted.${this.#repository}.${commit}`));
  }

  /** Counts as a use. */
  async find(key: string): Promise<StoredSetup | undefined> {
    const name = nameOf({ repository: this.#repository, key });
    const entry = StoredSetup.safeParse(await this.bus.memos.get(name)).data;
    if (entry && Date.now() - entry.usedAt > TOUCH_AFTER_MS)
      await this.bus.memos.put(name, { ...entry, usedAt: Date.now() });
    return entry;
  }

  /** The labels of the entries that were used last. */
  async labels(most: number): Promise<Label[]> {
    const entries = (await storedSetups(this.bus, this.#repository)).toReversed().slice(0, most);
    return (await Promise.all(entries.map((entry) => this.label(entry).catch(() => [])))).flat();
  }

  async label(entry: StoredSetup): Promise<Label> {
    const label = Label.safeParse(JSON.parse((await this.#read(entry.label)).toString())).data;
    if (label?.key !== entry.key) throw new Damaged("its label is that of another entry");
    return label;
  }

  async *archive({ parts }: StoredSetup): AsyncGenerator<Buffer> {
    for (const part of parts) yield await this.#read(part);
  }

  /** The entry appears once all its parts are there. Of two writers, the first stays. */
  async add(label: Label, archive: AsyncIterable<Buffer>): Promise<StoredSetup> {
    const { blobs, memos } = this.bus;
    const folder = `${FOLDER}/${randomUUID()}`;
    const stored = await blobs.add(folder, Buffer.from(JSON.stringify(label)));
    const entry: StoredSetup = {
      repository: this.#repository,
      key: label.key,
      folder,
      label: stored,
      parts: [],
      bytes: 0,
      usedAt: Date.now(),
    };
    for await (const part of archive) {
      entry.parts.push(await blobs.add(folder, part));
      entry.bytes += part.length;
    }
    const kept = await memos.update(nameOf(entry), (first) =>
      first && StoredSetup.safeParse(first).success ? first : entry,
    );
    if (StoredSetup.parse(kept).folder !== folder) await this.remove(entry);
    return entry;
  }

  remove(entry: StoredSetup): Promise<void> {
    return removeSetup(this.bus, entry);
  }

  async #read(name: string): Promise<Buffer> {
    const bytes = await this.bus.blobs.get(name).catch((error) => {
      throw error instanceof Lost ? new Damaged("a part of it is missing") : error;
    });
    if (!name.endsWith(`/${sha256Of(bytes)}`)) throw new Damaged("a part of it does not match its digest");
    return bytes;
  }
}

/** The least recently used first. */
export async function storedSetups({ memos }: Shelves, repository = "*"): Promise<StoredSetup[]> {
  const records = await memos.values(nameOf({ repository, key: "*" }));
  return records.flatMap((record) => StoredSetup.safeParse(record).data ?? []).sort((a, b) => a.usedAt - b.usedAt);
}

export async function removeSetup({ blobs, memos }: Shelves, entry: StoredSetup): Promise<void> {
  await memos.deleteIf(nameOf(entry), (record) => StoredSetup.safeParse(record).data?.folder === entry.folder);
  for (const name of [entry.label, ...entry.parts]) await blobs.remove(name);
}

export function isSetupBlob(name: string): boolean {
  return name.startsWith(`${FOLDER}/`);
}

function nameOf({ repository, key }: Pick<StoredSetup, "repository" | "key">): string {
  return `setup.${repository}.${key}`;
}
