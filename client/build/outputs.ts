import { createWriteStream, existsSync, readdirSync, statSync } from "node:fs";
import { mkdir, mkdtemp, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { pipeline } from "node:stream/promises";
import { loadArchive, writeArchive } from "../../infra/builders/archive.ts";
import { readImage } from "../../infra/builders/image.ts";
import { envelopesOf } from "../../infra/evidence/stored.ts";
import { openStored } from "../../infra/outputs/store.ts";
import { isWithin, removeFolder } from "../../infra/system/files.ts";
import { archiveName, type Built, PAPERS } from "../../schemas/built.ts";
import { Refusal } from "../../schemas/failure.ts";
import type { RunState } from "../../schemas/run-state.ts";
import type { Client } from "../client.ts";

/** So that nothing of the user's is overwritten, and nothing stale is taken for a part of this build. */
export function assertRoomIn(folder: string): void {
  if (existsSync(folder) && !(statSync(folder).isDirectory() && readdirSync(folder).length === 0))
    throw new Refusal(`${folder} is there already, and is not an empty folder. Remove it, or name another.`);
}

/** Writes a build's outputs, its images as archives, and its papers. `folder` is an absolute path. */
export async function writeOutputs({ bus }: Client, state: RunState, folder: string): Promise<void> {
  const built = storedBy(state);
  const { inventory, shelf } = await openStored(bus.blobs, built.stored);
  assertRoomIn(folder);
  await mkdir(folder, { recursive: true });
  for (const { path, sha256, isExecutable } of inventory.files) {
    const file = join(folder, path);
    if (!isWithin(file, folder)) throw new Error(`The stored path ${path} leads out of the folder.`);
    await mkdir(dirname(file), { recursive: true });
    await pipeline(shelf(sha256).read(), createWriteStream(file, { flags: "wx", mode: isExecutable ? 0o777 : 0o666 }));
  }
  for (const { name, digest, tags } of built.images)
    await writeArchive(await readImage(shelf, digest), tags, join(folder, archiveName(name)));

  const signed = ["build", "sbom"].flatMap((kind) => state.statements.findLast((each) => each.kind === kind) ?? []);
  const envelopes = await envelopesOf(bus.blobs, signed);
  const papers = {
    [PAPERS.sbom]: await bus.blobs.get(inventory.sbom),
    [PAPERS.log]: await bus.blobs.get(inventory.log),
    [PAPERS.provenance]: Buffer.from(JSON.parse(envelopes[0] ?? "").payload, "base64"),
    [PAPERS.statements]: `${envelopes.join("\n")}\n`,
  };
  for (const [name, content] of Object.entries(papers)) await writeFile(join(folder, name), content, { flag: "wx" });
}

/** Loads a build's images into an engine on this machine, and returns their names there. */
export async function loadImages({ bus, home }: Client, state: RunState, engine: string): Promise<string[]> {
  const { images, stored } = storedBy(state);
  if (images.length === 0) throw new Refusal(`${state.id} built no image.`);
  const { shelf } = await openStored(bus.blobs, stored);
  const folder = await mkdtemp(join(tmpdir(), "waggle-load-"));
  try {
    for (const { name, digest, tags } of images) {
      await writeArchive(await readImage(shelf, digest), tags, join(folder, archiveName(name)));
      await loadArchive(engine, join(folder, archiveName(name)), home.env);
    }
    return images.flatMap(({ tags }) => tags);
  } finally {
    await removeFolder(folder);
  }
}

export function hasOutputs({ built }: RunState): boolean {
  return Boolean(built?.stored && built.provenance);
}

function storedBy(state: RunState): Built & { stored: string } {
  const { id, built, pipeline, status } = state;
  if (built?.stored && hasOutputs(state)) return { ...built, stored: built.stored };
  if (pipeline !== "build") throw new Refusal(`${id} is no build.`);
  throw new Refusal(
    status === "running" ? `${id} is not done yet. Wait for it: waggle wait ${id}` : `${id} has kept no outputs.`,
  );
}
