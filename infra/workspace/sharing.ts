import { createReadStream } from "node:fs";
import { readdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { messageOf } from "../../schemas/failure.ts";
import { formatBytes } from "../../schemas/size.ts";
import type { SetupStore } from "../bus/setup-store.ts";
import { registryPasswords } from "../sandbox/registry-hosts.ts";
import { resolveEnv } from "../secrets/references.ts";
import { digest } from "../system/files.ts";
import { withHolds } from "../system/holds.ts";
import { withScratch } from "../system/scratch.ts";
import { packLayer, Unfit } from "./archive.ts";
import type { Recipe } from "./setup-key.ts";
import type { SetupLayer } from "./setup-layers.ts";
import type { Site } from "./site.ts";

const PART_BYTES = 8 * 2 ** 20;
/** Notes in a layer, which stay on this disk: a digest of the secrets that set-up had, and why it cannot be shared. */
const [LENT, WITHHELD] = ["lent", "withheld"];

export const LEFT_NOTHING = "it left nothing";

/** `isNews` is false if an earlier try had the same end. */
export interface Shared {
  outcome: "stored" | "withheld";
  why: string;
  isNews: boolean;
}

/** Puts a layer into the store, if it belongs there and is not there. It may outlast its step, and never throws. */
export function share(site: Site, recipe: Recipe, layer: SetupLayer): Promise<Shared> {
  const withheld = (why: string, isNews = false): Shared => ({ outcome: "withheld", why, isNews });
  const attempt = async (): Promise<Shared> => {
    const { store } = site;
    const why = store ? await whyNot(site, store, layer) : "there is no store";
    if (!store || why) return withheld(why);
    if (await store.find(layer.label.key)) return { outcome: "stored", why: "it was there", isNews: false };
    return { outcome: "stored", why: formatBytes(await upload(site, store, recipe, layer)), isNews: true };
  };
  return withHolds(site.home, async (holds) => {
    await holds.add(layer.folder);
    return site.turns.take(`sharing ${layer.label.key}`, () =>
      attempt().catch(async (error) => {
        if (error instanceof Unfit) await writeFile(join(layer.folder, WITHHELD), error.message);
        throw error;
      }),
    );
  }).catch((error) => withheld(messageOf(error), true));
}

/** `granted` are the values of `setupEnv`'s secrets. */
export async function noteSecrets(site: Site, draft: string, granted: string[]): Promise<void> {
  const secrets = [...granted, ...registryPasswords(site.home.env)];
  if (secrets.length) await writeFile(join(draft, LENT), digest(secrets.sort()));
}

async function whyNot(site: Site, store: SetupStore, { folder, label, isRunsOwn }: SetupLayer): Promise<string> {
  if (isRunsOwn) return "it is of the run's own branch, which only reads";
  if (!(await holdsFiles(join(folder, "files"))) && !(await holdsFiles(join(folder, "home")))) return LEFT_NOTHING;
  for (const commit of new Set([site.run.base, label.maker.commit]))
    if (!(await store.isTrusted(commit)))
      return `${commit.slice(0, 12)} is not on the default branch, so it only reads`;
  return noteIn(folder, WITHHELD);
}

async function upload(site: Site, store: SetupStore, recipe: Recipe, { folder, label }: SetupLayer): Promise<number> {
  const lent = await noteIn(folder, LENT);
  const secrets = lent
    ? [...(await resolveEnv(site, "setup", recipe.env)).secrets, ...registryPasswords(site.home.env)]
    : [];
  if (lent && lent !== digest(secrets.sort()))
    throw new Unfit("its secrets have changed, so it cannot be searched for them");
  return withScratch(site.home, async (scratch) => {
    // Nothing leaves this machine until all of it has been searched.
    await packLayer(site, folder, join(scratch, "archive"), secrets);
    return (await store.add(label, partsOf(join(scratch, "archive")))).bytes;
  });
}

async function* partsOf(file: string): AsyncGenerator<Buffer> {
  yield* createReadStream(file, { highWaterMark: PART_BYTES });
}

function noteIn(folder: string, name: string): Promise<string> {
  return readFile(join(folder, name), "utf8").catch(() => "");
}

async function holdsFiles(folder: string): Promise<boolean> {
  for (const entry of await readdir(folder, { withFileTypes: true }))
    if (!entry.isDirectory() || (await holdsFiles(join(folder, entry.name)))) return true;
  return false;
}
