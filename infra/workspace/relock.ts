import { quote } from "../../schemas/command.ts";
import { relockCommand } from "../project/manifests.ts";
import { runWithNetwork, type Setup, setupAccess } from "./setup.ts";
import type { Site } from "./site.ts";
import { Snapshots } from "./snapshots.ts";
import { Workspace } from "./workspace.ts";

/** An agent has no network, so lockfiles are brought into line with its manifests here. Returns the new commit. */
export async function relock(site: Site, setup: Setup, files: string, manifests: string[]): Promise<string> {
  const command = relockCommand(manifests, await site.repository.tree(files));
  if (!command) return files;
  const workspace = await Workspace.open(site, { head: files, files, access: await setupAccess(site, setup) });
  try {
    await runWithNetwork(workspace, `cd ${quote(workspace.root)} && ${command}`);
    // Only lockfiles are wanted from it, and Go has none until its first dependency.
    await workspace.chore("git clean -fdq --exclude=go.sum");
    const commit = (await new Snapshots(workspace, files).take())?.commit ?? files;
    await site.repository.bring(commit);
    return commit;
  } finally {
    await workspace.close();
  }
}
