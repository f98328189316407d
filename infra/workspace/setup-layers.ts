import { readdir, readFile, stat, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { Label } from "../../schemas/cache.ts";
import { digest, isScratch } from "../system/files.ts";
import type { Home } from "../system/home.ts";
import type { Site } from "./site.ts";

/** A result of set-up on this disk: a folder with `files`, `home`, `outputs` and `label`. */
export interface SetupLayer {
  folder: string;
  label: Label;
  /** It was made from an agent's files. */
  isRunsOwn: boolean;
}

/** It ends with whose the layer is: a commit's, or a run's. */
export function layerName(site: Site, key: string, commit?: string): string {
  return `${prefixOf(site.run.repository.id)}${key}-${commit ?? ownerOf(site)}`;
}

export async function writeLabel(draft: string, label: Label): Promise<void> {
  await writeFile(join(draft, "label"), JSON.stringify(label));
  await writeFile(join(draft, "outputs"), label.outputs);
}

export async function readLayer(folder: string): Promise<SetupLayer | undefined> {
  const text = await readFile(join(folder, "label"), "utf8").catch(() => "null");
  const label = Label.safeParse(JSON.parse(text)).data;
  return label && { folder, label, isRunsOwn: /-run\w+$/.test(folder) };
}

/** Holds and gives those with this key that the site may use. */
export async function* usableLayers(site: Site, key: string): AsyncGenerator<SetupLayer> {
  for (const folder of await foldersOf(site.home, `${prefixOf(site.run.repository.id)}${key}-`)) {
    if (!(await mayUse(site, folder.slice(folder.lastIndexOf("-") + 1)))) continue;
    await site.holds.add(folder);
    const layer = await readLayer(folder);
    if (layer) yield layer;
  }
}

/** A repository's layers that were used last, whoever may use them. */
export async function recentLayers(home: Home, repositoryId: string, most: number): Promise<SetupLayer[]> {
  const usedAt = async (folder: string) => ({ folder, at: (await stat(folder).catch(() => undefined))?.mtimeMs ?? 0 });
  const folders = await Promise.all((await foldersOf(home, prefixOf(repositoryId))).map(usedAt));
  const newest = folders.sort((a, b) => b.at - a.at).slice(0, most);
  return (await Promise.all(newest.map(({ folder }) => readLayer(folder)))).filter((layer) => layer !== undefined);
}

/**
 * A commit's code ran in its set-up, and could leave anything there. So a trusted base takes only what a trusted commit
 * made, and any other base also what its own ancestors did. What an agent's files made stays with its run.
 */
async function mayUse(site: Site, owner: string): Promise<boolean> {
  const { store, run, repository } = site;
  if (owner.startsWith("run")) return owner === ownerOf(site);
  if (owner === run.base || (await store?.isTrusted(owner))) return true;
  return !(await store?.isTrusted(run.base)) && (await repository.git.isAncestor(owner, run.base));
}

async function foldersOf(home: Home, prefix: string): Promise<string[]> {
  const parent = join(home.work, "layers");
  const names = await readdir(parent).catch(() => []);
  return names.filter((name) => name.startsWith(prefix) && !isScratch(name)).map((name) => join(parent, name));
}

function prefixOf(repositoryId: string): string {
  return `setup-${digest(repositoryId)}-`;
}

function ownerOf({ run }: Site): string {
  return `run${digest(run.id)}`;
}
