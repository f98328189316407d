import { mkdir, readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { quote } from "../../schemas/command.ts";
import type { PackageTask, Release } from "../../schemas/eval/task.ts";
import { Refusal } from "../../schemas/failure.ts";
import { Git, identity, WAGGLE_AUTHOR } from "../git/git.ts";
import { writeGitFolder } from "../git/git-folder.ts";
import { sha256Of } from "../system/files.ts";
import { launch } from "../system/launcher.ts";
import { runWithNetwork, setupAccess } from "../workspace/setup.ts";
import type { Site } from "../workspace/site.ts";
import { Workspace } from "../workspace/workspace.ts";
import { patchBetween } from "./patches.ts";
import type { TaskSource } from "./task-repository.ts";

/** Makes a commit of the faulty version, and patches of what the fixed one has in the task's paths. Any `site` will do. */
export async function packageSource(site: Site, task: PackageTask, scratch: string): Promise<TaskSource> {
  const [address, buggy, fixed] = [join(scratch, "git"), join(scratch, "buggy"), join(scratch, "fixed")];
  await unpack(site, await archiveOf(site, task, task.buggy), buggy);
  await unpack(site, await archiveOf(site, task, task.fixed), fixed);
  writeGitFolder(address, "", { HEAD: "ref: refs/heads/none\n" });
  const git = Git.bare(address, site.home.env, { GIT_DIR: address, GIT_LITERAL_PATHSPECS: "1" });
  const treeWith = async (folder: string, paths: string[]): Promise<string> => {
    await git.text(["add", "--all", "--", ...paths], { env: { GIT_WORK_TREE: folder } });
    return git.text(["write-tree"]);
  };
  const message = `${task.package} ${task.buggy.version}`;
  const commit = await git.text(["commit-tree", await treeWith(buggy, ["."]), "-m", message], {
    env: identity(WAGGLE_AUTHOR, 0),
  });
  const patchOf = async (paths: string[]): Promise<Buffer> => {
    await git.text(["read-tree", commit]);
    return patchBetween(git, commit, await treeWith(fixed, paths));
  };
  return { address, commit, tests: await patchOf(task.hidden.files), fix: await patchOf(task.source) };
}

async function archiveOf(site: Site, task: PackageTask, { version, sha256 }: Release): Promise<Buffer> {
  const folder = join(site.home.cache, "packages");
  const cached = await readFile(join(folder, sha256)).catch(() => undefined);
  if (cached && sha256Of(cached) === sha256) return cached;
  const archive = await download(site, task, version);
  if (sha256Of(archive) !== sha256)
    throw new Refusal(`${task.package} ${version} has the SHA-256 ${sha256Of(archive)}, and the task says ${sha256}`);
  await mkdir(folder, { recursive: true });
  await writeFile(join(folder, sha256), archive);
  return archive;
}

/** In the sandbox, because pip runs a source archive's own code to learn its version. */
async function download(site: Site, { registry, package: name }: PackageTask, version: string): Promise<Buffer> {
  const command =
    registry === "npm"
      ? `npm pack --ignore-scripts --loglevel=error ${quote(`${name}@${version}`)}`
      : `python3 -m pip download -q --no-deps --no-binary ${quote(name)} ${quote(`${name}==${version}`)}`;
  const { base } = site.run;
  const workspace = await Workspace.open(site, { head: base, files: base, access: await setupAccess(site, {}) });
  try {
    await runWithNetwork(workspace, `mkdir download && cd download && ${command}`);
    return await workspace.chore("cat download/*");
  } finally {
    await workspace.close();
  }
}

async function unpack({ home }: Site, input: Buffer, folder: string): Promise<void> {
  await mkdir(folder, { recursive: true });
  const args = ["-xzf", "-", "--strip-components=1", "--no-same-owner"];
  const { error, stderr } = await launch({ file: "tar", args, cwd: folder, env: { PATH: home.env.PATH }, input });
  if (error) throw new Refusal(`tar cannot unpack the package: ${stderr.toString().trim() || error.message}`);
}
