import { isLockfile, isManifest } from "../../infra/project/manifests.ts";
import { runWithNetwork, SetupFailure, setupAccess } from "../../infra/workspace/setup.ts";
import { Workspace } from "../../infra/workspace/workspace.ts";
import { quote } from "../../schemas/command.ts";
import type { Committed } from "../../schemas/work.ts";
import { commitFiles } from "../commit/files.ts";
import type { Step } from "../step.ts";

const MAX_LOCKFILE_BYTES = 32 * 1024 * 1024;

/** Commits the lockfiles that set-up writes, if the head has none. No agent can, as none has the network. */
export async function lockDependencies(step: Step): Promise<Committed | null> {
  const { head } = step.run;
  const { command } = step.setup;
  const manifests = (await (await step.repository()).tree(head)).paths.filter((path) => isManifest(path, null));
  if (!command || manifests.length === 0 || manifests.some(isLockfile)) return null;
  const site = await step.site();
  const workspace = await Workspace.open(site, { head, files: head, access: await setupAccess(site, step.setup) });
  try {
    await runWithNetwork(workspace, command);
    const files = await lockfilesIn(workspace);
    return Object.keys(files).length ? await commitFiles(step, files, "chore: lock the dependencies") : null;
  } catch (error) {
    // The checks that follow show this to someone who can mend it.
    if (error instanceof SetupFailure) return null;
    throw error;
  } finally {
    await workspace.close();
  }
}

/** `--directory` keeps it out of the folders that set-up has made. */
async function lockfilesIn(workspace: Workspace): Promise<Record<string, string>> {
  const made = await workspace.list("git ls-files -z --others --exclude-standard --directory");
  const files: Record<string, string> = {};
  for (const path of made.filter((each) => isLockfile(each) && isManifest(each, null) && !each.endsWith(".lockb")))
    files[path] = String(await workspace.chore(`cat -- ${quote(path)}`, { keepBytes: MAX_LOCKFILE_BYTES }));
  return files;
}
