import { rename } from "node:fs/promises";
import { join } from "node:path";
import { asScript, outputOf, quote } from "../../schemas/command.ts";
import { formatMs, toMs } from "../../schemas/duration.ts";
import { DEFAULT_SETUP_TIMEOUT } from "../../schemas/home-config.ts";
import { networkFor } from "../../schemas/network.ts";
import { REGISTRY_FILES } from "../sandbox/registries.ts";
import { resolveEnv } from "../secrets/references.ts";
import { type Access, SEALED } from "./interior.ts";
import { watchReads } from "./reads.ts";
import { type Build, SetupSearch } from "./setup-cache.ts";
import { keyOf, type Recipe, setupFacts, stateOf } from "./setup-key.ts";
import { noteSecrets } from "./sharing.ts";
import type { Site } from "./site.ts";
import { Workspace } from "./workspace.ts";

const KEEP_BYTES = 200_000;

export class SetupFailure extends Error {
  override readonly name = "SetupFailure";

  constructor(
    message: string,
    readonly output: string,
  ) {
    super(message);
  }
}

export interface Setup extends Recipe {
  /** Called when set-up really has to run. */
  onStart(): Promise<void>;
}

/**
 * Opens a workspace that is set up for the manifests of the commit `manifests`. Throws `SetupFailure`. Where the
 * sandbox cannot move folders, set-up runs in each workspace: a copy would link to the files of another.
 */
export async function openSetUp(
  site: Site,
  setup: Setup,
  head: string,
  files: string,
  manifests = files,
): Promise<Workspace> {
  if (!setup.command || site.sandbox.relocates) {
    return Workspace.open(site, { head, files, setupLayer: await ensureSetup(site, setup, manifests) });
  }
  const workspace = await Workspace.open(site, { head, files, access: await setupAccess(site, setup) });
  try {
    const outputs = await install(workspace, setup).catch((error) => {
      if (manifests === files || !(error instanceof SetupFailure)) throw error;
      return "";
    });
    const gitDir = quote(workspace.snapshotGitDir);
    const exclude = `tee -a .git/info/exclude >> ${gitDir}/info/exclude`;
    await workspace.chore(`${exclude}; git --git-dir=${gitDir} --work-tree=. checkout-index -fau`, {
      input: Buffer.from(outputs),
    });
    await workspace.restart(SEALED);
    return workspace;
  } catch (error) {
    await workspace.close();
    throw error;
  }
}

/** Returns the layer that holds what set-up leaves for this commit, if the sandbox can use one. */
export async function ensureSetup(site: Site, setup: Setup, commit: string): Promise<string | undefined> {
  return setup.command && site.sandbox.relocates ? (await findSetup(site, setup, commit)).layer.folder : undefined;
}

export async function findSetup(site: Site, setup: Setup, commit: string): ReturnType<typeof SetupSearch.run> {
  let lastBuilt = commit;
  const build: Build = (from, draft) => {
    lastBuilt = from;
    return inTurn(site, () => buildLayer(site, setup, from, draft));
  };
  return SetupSearch.run(site, setup, commit, build).catch((error) => {
    // It failed on the base's files, which the commit may have mended.
    if (error instanceof SetupFailure && lastBuilt !== commit) return SetupSearch.run(site, setup, commit, build, true);
    throw error;
  });
}

export async function setupAccess(site: Site, { env }: Pick<Setup, "env">): Promise<Access> {
  return { network: networkFor(site.config, "setup"), env: await resolveEnv(site, "setup", env) };
}

function inTurn<T>({ setups, signal }: Site, work: () => Promise<T>): Promise<T> {
  return setups ? setups.whenFree(work, signal) : work();
}

async function buildLayer(site: Site, setup: Setup, commit: string, draft: string): ReturnType<Build> {
  const access = await setupAccess(site, setup);
  const workspace = await Workspace.open(site, { head: commit, files: commit, access });
  const git = `git --git-dir=${quote(workspace.snapshotGitDir)}`;
  try {
    const filesRead = await watchReads(workspace);
    const outputs = await install(workspace, setup);
    const paths = outputs ? await filesRead() : [];
    await workspace.chore(`${git} ls-files -z | xargs -0 rm -rf -- .git
      ${git} ls-tree -r -d -z --name-only ${commit} | LC_ALL=C sort -rz | xargs -0 rmdir -- 2>/dev/null || true`);
    await workspace.stop();
    for (const name of ["files", "home"]) await rename(join(workspace.folder, name), join(draft, name));
    await noteSecrets(site, draft, access.env?.secrets ?? []);
    return { outputs, reads: { paths, state: stateOf(await site.repository.tree(commit), paths) } };
  } finally {
    await workspace.close();
  }
}

/** Stands for all that the result of set-up is known beforehand to depend on. */
export async function setupKey(site: Site, command: string | null, commit: string): Promise<string> {
  return keyOf(site, await setupFacts(site, { command, env: site.run.settings?.setupEnv }, commit));
}

/** Runs a command that has the network, and throws `SetupFailure` unless it succeeds. */
export async function runWithNetwork(workspace: Workspace, command: string): Promise<void> {
  const timeoutMs = toMs(workspace.site.config.setupTimeout ?? DEFAULT_SETUP_TIMEOUT);
  const result = await workspace.run(asScript(command), { timeoutMs, keepBytes: KEEP_BYTES });
  if (result.exitCode === 0) return;
  if (result.excess?.of === "disk") throw new Error(`No space left on device: \`${command}\` ${result.excess.text}.`);
  const how = result.timedOut
    ? `did not end within ${formatMs(timeoutMs)}`
    : (result.excess?.text ?? `exited with ${result.exitCode}`);
  const output = withoutPasswords(outputOf(result));
  const advice = workspace.networkAdvice(output);
  throw new SetupFailure(`\`${command}\` ${how}${advice && `. ${advice}`}`, output);
}

/** Returns what set-up made, as patterns for git to ignore. */
async function install(workspace: Workspace, setup: Setup): Promise<string> {
  await setup.onStart();
  await runWithNetwork(workspace, setup.command ?? "");
  const outputs = await workspace.list(`
    (cd "$HOME"; rm -rf ${REGISTRY_FILES.join(" ")} .npm/_logs)
    git --git-dir=${quote(workspace.snapshotGitDir)} --work-tree=. ls-files -z --others --directory --no-empty-directory`);
  return outputs.map((path) => `/${path.replace(/[*?[\\ ]/g, "\\$&").replaceAll("\n", "?")}\n`).join("");
}

/** Package managers print the addresses of registries and proxies, which may carry credentials. */
export function withoutPasswords(output: string): string {
  return output.replace(/(?<=:\/\/)[^\s/@]{1,500}@/g, "***@");
}
