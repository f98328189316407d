import { readFile, rename, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { asScript, outputOf, quote } from "../../schemas/command.ts";
import { formatMs, toMs } from "../../schemas/duration.ts";
import { DEFAULT_SETUP_TIMEOUT } from "../../schemas/home-config.ts";
import { networkFor } from "../../schemas/network.ts";
import type { Env } from "../../schemas/secret-config.ts";
import type { Tree } from "../git/tree.ts";
import { manifestState } from "../project/manifests.ts";
import { REGISTRY_FILES } from "../sandbox/registries.ts";
import { searchPath } from "../sandbox/toolchains.ts";
import { resolveEnv } from "../secrets/references.ts";
import { digest } from "../system/files.ts";
import { type Access, SEALED } from "./interior.ts";
import { watchReads } from "./reads.ts";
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

/** The tracked files that set-up read, and what stood in them. */
interface Inputs {
  paths: string[];
  state: string;
}

export interface Setup {
  command: string | null;
  env?: Env;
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

/**
 * Returns the layer that holds what set-up leaves for this commit, if the sandbox can use one. That depends on the
 * manifests and, where set-up builds or generates something, on the files that it was seen to read.
 */
export async function ensureSetup(site: Site, setup: Setup, commit: string): Promise<string | undefined> {
  if (!setup.command || !site.sandbox.relocates) return undefined;
  const commits = [commit, site.run.base];
  const trees = await Promise.all(commits.map((each) => site.repository.tree(each)));
  let [state, baseState] = await Promise.all(commits.map((each) => setupKey(site, setup.command, each)));
  for (let key = ""; ; ) {
    // What was set up from an agent's files is never lent to another run.
    key = digest(key, state, state === baseState ? "" : site.run.id);
    const folder = await layer(site, `setup-${key}`, (draft) =>
      inTurn(site, () => buildLayer(site, setup, commit, draft)),
    );
    const inputs: Inputs = JSON.parse(await readFile(join(folder, "inputs"), "utf8"));
    [state, baseState] = trees.map((tree) => stateOf(tree, inputs.paths));
    if (state === inputs.state) return folder;
  }
}

export async function setupAccess(site: Site, { env }: Pick<Setup, "env">): Promise<Access> {
  return { network: networkFor(site.config, "setup"), env: await resolveEnv(site, "setup", env) };
}

function inTurn<T>({ setups, signal }: Site, work: () => Promise<T>): Promise<T> {
  return setups ? setups.whenFree(work, signal) : work();
}

async function buildLayer(site: Site, setup: Setup, commit: string, draft: string): Promise<void> {
  const workspace = await Workspace.open(site, { head: commit, files: commit, access: await setupAccess(site, setup) });
  const git = `git --git-dir=${quote(workspace.snapshotGitDir)}`;
  try {
    const filesRead = await watchReads(workspace);
    const outputs = await install(workspace, setup);
    const paths = outputs ? await filesRead() : [];
    const inputs: Inputs = { paths, state: stateOf(await site.repository.tree(commit), paths) };
    await writeFile(join(draft, "inputs"), JSON.stringify(inputs));
    await writeFile(join(draft, "outputs"), outputs);
    await workspace.chore(`${git} ls-files -z | xargs -0 rm -rf -- .git
      ${git} ls-tree -r -d -z --name-only ${commit} | LC_ALL=C sort -rz | xargs -0 rmdir -- 2>/dev/null || true`);
    await workspace.stop();
    for (const name of ["files", "home"]) await rename(join(workspace.folder, name), join(draft, name));
  } finally {
    await workspace.close();
  }
}

function stateOf(tree: Tree, paths: string[]): string {
  const wanted = new Set(paths);
  return digest(tree.entries.filter(({ path }) => wanted.has(path)));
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
