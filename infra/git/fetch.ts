import type { Home } from "../system/home.ts";
import { withScratch } from "../system/scratch.ts";
import { Git } from "./git.ts";
import { writeGitFolder } from "./git-folder.ts";

export const REACH_MS = 20_000;
const FETCH_MS = 3_600_000;

/** The user's settings say which repositories they trust; those that would change the transfer are overruled. */
const SETTINGS = ["protocol.version=2", "fetch.fsckObjects=false", "http.lowSpeedLimit=1", "http.lowSpeedTime=120"];
const UNATTENDED = {
  GIT_ALLOW_PROTOCOL: "file:git:http:https:ssh",
  SSH_ASKPASS: "false",
  SSH_ASKPASS_REQUIRE: "force",
};

export async function fetchCommit(
  git: Git,
  source: string,
  refspec: string,
  flags: string[],
  timeoutMs = FETCH_MS,
): Promise<void> {
  const fetch = ["fetch", "--quiet", "--no-recurse-submodules", "--no-write-fetch-head", ...flags];
  await transfer(git, [...fetch, "--", source, refspec], timeoutMs);
}

/** Runs a command that talks to another repository, and never waits for a person. */
export function transfer(git: Git, args: string[], timeoutMs = FETCH_MS): Promise<string> {
  return git.text([...SETTINGS.flatMap((setting) => ["-c", setting]), ...args], { env: UNATTENDED, timeoutMs });
}

/** Whether this machine, with its own credentials, can fetch these commits. It asks for none of their files. */
export function canReach(home: Home, remote: string, commits: string[]): Promise<boolean> {
  return withScratch(home, async (scratch) => {
    writeGitFolder(scratch, commits[0] ?? "", { HEAD: "ref: refs/heads/none\n" });
    const git = Git.asUser(scratch, home.env, { GIT_DIR: "." });
    await git.text(["config", "remote.probe.url", remote]);
    const flags = ["--depth=1", "--filter=tree:0", "--no-tags"];
    for (const commit of commits) await fetchCommit(git, "probe", commit, flags, REACH_MS);
    return true;
  }).catch(() => false);
}
