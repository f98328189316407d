import { posix } from "node:path";
import { SetupStore } from "../../infra/bus/setup-store.ts";
import { readProjectConfig } from "../../infra/config/config-files.ts";
import { Checkout } from "../../infra/git/checkout.ts";
import { Tree } from "../../infra/git/tree.ts";
import { chooseEnvironment } from "../../infra/project/choose.ts";
import { manifestTest } from "../../infra/project/manifests.ts";
import { isWithin } from "../../infra/system/files.ts";
import { recentLayers } from "../../infra/workspace/setup-layers.ts";
import type { Label } from "../../schemas/cache.ts";
import { listSome } from "../../schemas/text.ts";
import type { CachePlan, Effect } from "../../schemas/views/cache.ts";
import type { Client } from "../client.ts";
import { pathIn } from "../rules.ts";

const MOST_ENTRIES = 20;
const MOST_NAMED = 3;

/** What changes to these files or folders of HEAD would do to the cached set-up. They need not exist yet. */
export async function planCache({ home, bus }: Client, cwd: string, typed: string[]): Promise<CachePlan> {
  const checkout = await Checkout.find(cwd, home.env);
  const wanted = typed.map((path) => pathIn(checkout, cwd, path));
  const tree = await Tree.of(checkout.git, await checkout.pin(undefined));
  const run = { repository: checkout, settings: readProjectConfig(checkout) };
  const { setup } = (await chooseEnvironment(tree, run, home.env, bus.memos)).environment;
  const onDisk = (await recentLayers(home, checkout.id, MOST_ENTRIES)).map(({ label }) => label);
  const labels = [...(await new SetupStore(bus, checkout.id).labels(MOST_ENTRIES)), ...onDisk];
  const [latest] = labels
    .filter(({ facts }) => facts.command === setup && facts.folder === checkout.dir)
    .sort((a, b) => b.maker.at.localeCompare(a.maker.at));
  const paths = wanted.map((path) => ({ path, ...effectOf(path, tree, setup, latest) }));
  const effect = (["invalidates", "unknown"] as const).find((worst) => paths.some((each) => each.effect === worst));
  return { commit: tree.commit, setup, effect: effect ?? "keeps", paths };
}

function effectOf(path: string, tree: Tree, setup: string | null, latest?: Label): { effect: Effect; why: string } {
  if (!setup) return { effect: "keeps", why: "there is no set-up" };
  const isMeant = (each: string): boolean => path === "." || isWithin(each, path);
  const named = (files: string[]): string => (files.includes(path) ? "it" : listSome(files, MOST_NAMED));
  const manifests = [...new Set([path, ...tree.paths.filter(isMeant)])].filter(manifestTest(setup));
  if (manifests.length) return { effect: "invalidates", why: `set-up's key includes ${named(manifests)}` };
  const read = latest?.reads.paths.filter(isMeant) ?? [];
  if (read.length) return { effect: "invalidates", why: `set-up last read ${named(read)}` };
  if (posix.basename(path) === "waggle.yaml")
    return { effect: "unknown", why: 'only a change to "setup" or "setupEnv" counts' };
  if (latest) return { effect: "keeps", why: "it is no manifest, and set-up did not read it" };
  return {
    effect: "unknown",
    why: 'it is no manifest, but what set-up reads is not known yet: run "waggle cache warm"',
  };
}
