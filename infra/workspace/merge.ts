import type { Site } from "./site.ts";
import { Snapshots } from "./snapshots.ts";
import { Workspace } from "./workspace.ts";

export interface Merged {
  /** A commit that holds the merged files, with conflict markers in `conflicts`. */
  files: string;
  conflicts: string[];
}

/** Brings the change from `start` to `head` into the files of `onto`. It needs a checkout, and so a sandbox. */
export async function mergeChange(site: Site, onto: string, start: string, head: string): Promise<Merged> {
  await site.repository.bring(start);
  await site.repository.bring(head);
  const workspace = await Workspace.open(site, { head: onto, files: onto });
  try {
    const conflicts = await workspace.list(`git update-index -q --refresh >/dev/null || true
      said=$(GITHEAD_${onto}=merged GITHEAD_${head}=incoming git merge-recursive ${start} -- ${onto} ${head} 2>&1) ||
        [ -n "$(git ls-files --unmerged)" ] || { echo "$said"; exit 1; }
      git diff -z --name-only --diff-filter=U`);
    return { files: (await new Snapshots(workspace, onto).take())?.commit ?? onto, conflicts };
  } finally {
    await workspace.close();
  }
}
