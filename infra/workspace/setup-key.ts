import type { Facts, Label } from "../../schemas/cache.ts";
import { networkFor } from "../../schemas/network.ts";
import { type Env, REFERENCE } from "../../schemas/secret-config.ts";
import type { Tree } from "../git/tree.ts";
import { manifestTest } from "../project/manifests.ts";
import { machineFacts } from "../sandbox/machine-facts.ts";
import { digest } from "../system/files.ts";
import type { Site } from "./site.ts";

export interface Recipe {
  command: string | null;
  env?: Env;
}

/** A secret counts by its reference. A plain value counts by its digest, so that it is never shown. */
export async function setupFacts(site: Site, { command, env = {} }: Recipe, commit: string): Promise<Facts> {
  const { sandbox, config, repository } = site;
  const [tree, submodules] = await Promise.all([repository.tree(commit), repository.presentSubmodules()]);
  const matters = manifestTest(command);
  const variables = Object.entries(env).map(([name, value]) => [
    `setupEnv ${name}`,
    REFERENCE.test(String(value)) ? value : digest(String(value)),
  ]);
  return {
    command: command ?? "",
    folder: site.run.repository.dir,
    sandbox: sandbox.profile,
    network: networkFor(config, "setup"),
    ...(submodules.length && { submodules: submodules.join(" ") }),
    ...Object.fromEntries(variables),
    ...machineFacts(site.home.env, command ?? ""),
    ...Object.fromEntries(
      tree.entries.filter(({ path }) => matters(path)).map(({ path, mode, id }) => [`file ${path}`, `${mode} ${id}`]),
    ),
  };
}

export function keyOf(site: Site, facts: Facts): string {
  return digest(
    site.run.repository.id,
    Object.entries(facts).sort(([a], [b]) => (a < b ? -1 : 1)),
  );
}

export function stateOf(tree: Tree, paths: string[]): string {
  const wanted = new Set(paths);
  return digest(tree.entries.filter(({ path }) => wanted.has(path)));
}

/** Whether a commit has the files that a set-up read, as they were then. */
export function fits({ reads }: Label, tree: Tree): boolean {
  return stateOf(tree, reads.paths) === reads.state;
}
