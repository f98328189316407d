import { quote } from "../../schemas/command.ts";
import type { Workspace } from "./workspace.ts";

const WRITTEN_SECONDS = 1_000_000_000;
const UNREAD_SECONDS = WRITTEN_SECONDS - 1;

/**
 * Returns a way to list the tracked files that have been read from now on. It goes by access times, which the kernel
 * updates when they are older than a file's last change. On a file system mounted `noatime` the list is empty.
 */
export async function watchReads(workspace: Workspace): Promise<() => Promise<string[]>> {
  const eachFile = `git --git-dir=${quote(workspace.snapshotGitDir)} ls-files -z | xargs -0 -r`;
  // With an index that it trusts, `git status` reads nothing.
  await workspace.chore(`${eachFile} touch -chm -d @${WRITTEN_SECONDS} --
    git config core.trustctime false; git update-index -q --refresh
    ${eachFile} touch -cha -d @${UNREAD_SECONDS} --`);
  return async () => {
    const times = await workspace.list(`${eachFile} stat --printf '%X %n\\0' -- 2>/dev/null || true`);
    const read = times.filter((line) => !line.startsWith(`${UNREAD_SECONDS} `));
    return read
      .map((line) => line.slice(line.indexOf(" ") + 1))
      .filter((path) => !/(^|\/)\.git(ignore|attributes)$/.test(path));
  };
}
