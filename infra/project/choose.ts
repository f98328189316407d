import { Environment } from "../../schemas/environment.ts";
import type { Variables } from "../../schemas/provider.ts";
import type { Repository, Settings } from "../../schemas/run-state.ts";
import type { Tree } from "../git/tree.ts";
import { digest } from "../system/files.ts";
import { detect } from "./detect.ts";
import { manifestState } from "./manifests.ts";

type Place = Pick<Repository, "id" | "dir">;

/**
 * What is configured, with detection for a part that is not. With nothing configured: what has worked for these
 * manifests, or else what is detected, which is a guess until it has been tried.
 */
export async function chooseEnvironment(
  tree: Tree,
  { repository, settings }: { repository: Place; settings: Pick<Settings, "setup" | "checks"> },
  env: Variables,
  memos?: { get(key: string): Promise<unknown> },
): Promise<{ environment: Environment; isGuess: boolean }> {
  const { setup, checks } = settings;
  if (setup && checks) return { environment: { setup, checks, source: "configured" }, isGuess: false };
  const detected = await detect(tree, repository.dir, env);
  if (setup || checks) {
    return {
      environment: { setup: setup ?? detected.setup, checks: checks ?? detected.checks, source: "configured" },
      isGuess: false,
    };
  }
  const remembered = Environment.safeParse(await memos?.get(keyFor(tree, repository, detected))).data;
  return { environment: remembered ?? detected, isGuess: !remembered };
}

export async function environmentKey(tree: Tree, repository: Place, env: Variables): Promise<string> {
  return keyFor(tree, repository, await detect(tree, repository.dir, env));
}

/** The guess is part of it, so that a project which gains its first test is not remembered as having none. */
function keyFor(tree: Tree, { id, dir }: Place, detected: Environment): string {
  return `environment.${digest(id, dir, manifestState(tree, null), detected)}`;
}
