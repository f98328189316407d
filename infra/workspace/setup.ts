import { rename, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { asScript, type CommandResult, outputOf, quote } from "../../schemas/command.ts";
import { formatMs, toMs } from "../../schemas/duration.ts";
import { DEFAULT_SETUP_TIMEOUT } from "../../schemas/home-config.ts";
import { manifestState } from "../project/manifests.ts";
import { REGISTRY_FILES } from "../sandbox/registries.ts";
import { searchPath } from "../sandbox/toolchains.ts";
import { digest } from "../system/files.ts";
import { layer, type Site } from "./site.ts";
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

export interface Setup {
  command: string | null;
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
  const workspace = await Workspace.open(site, { head, files, network: true });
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
    await workspace.restart({ network: false });
    return workspace;
  } catch (error) {
    await workspace.close();
    throw error;
  }
}

/** Returns the layer that holds what set-up leaves for this commit's manifests, if the sandbox can use one. */
export async function ensureSetup(site: Site, setup: Setup, commit: string): Promise<string | undefined> {
  if (!setup.command || !site.sandbox.relocates) return undefined;
  const [key, baseKey] = await Promise.all([commit, site.run.base].map((each) => setupKey(site, setup.command, each)));
  // What an agent's manifests installed is never lent to another run.
  return layer(site, `setup-${digest(key, key === baseKey ? "" : site.run.id)}`, async (draft) => {
    const workspace = await Workspace.open(site, { head: commit, files: commit, network: true });
    try {
      await writeFile(join(draft, "outputs"), await install(workspace, setup));
      await workspace.chore(
        `git --git-dir=${quote(workspace.snapshotGitDir)} ls-files -z | xargs -0 rm -rf --; rm -rf .git`,
      );
      await workspace.stop();
      for (const name of ["files", "home"]) await rename(join(workspace.folder, name), join(draft, name));
    } finally {
      await workspace.close();
    }
  });
}

/** Stands for all that the result of set-up depends on. */
export async function setupKey(site: Site, command: string | null, commit: string): Promise<string> {
  const { id, dir } = site.run.repository;
  const manifests = manifestState(await site.repository.tree(commit), command);
  return digest(id, dir, command, manifests, site.sandbox.kind, process.version, searchPath(site.home.env));
}

/** Runs a command that has the network, and throws `SetupFailure` unless it succeeds. */
export async function runWithNetwork(workspace: Workspace, command: string): Promise<void> {
  const timeoutMs = toMs(workspace.site.config.setupTimeout ?? DEFAULT_SETUP_TIMEOUT);
  const result = await workspace.run(asScript(command), { timeoutMs, keepBytes: KEEP_BYTES });
  if (result.exitCode === 0) return;
  const how = result.timedOut ? `did not end within ${formatMs(timeoutMs)}` : `exited with ${result.exitCode}`;
  throw new SetupFailure(`\`${command}\` ${how}`, withoutPasswords(result));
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
function withoutPasswords(result: CommandResult): string {
  return outputOf(result).replace(/(?<=:\/\/)[^\s/@]{1,500}@/g, "***@");
}
