import { filingOf, type Origin } from "../../infra/config/new-run.ts";
import { addressOf, remoteOf } from "../../infra/git/remote.ts";
import { findSecrets } from "../../infra/secrets/secrets.ts";
import { repoInEnv } from "../../infra/trackers/references.ts";
import { tokenOf } from "../../infra/trackers/sites.ts";
import type { Creation } from "../../schemas/create/state.ts";
import { Refusal } from "../../schemas/failure.ts";
import type { Settings } from "../../schemas/run-state.ts";
import { Clone, patiently, trackersOf } from "../clone.ts";
import type { Site } from "./request.ts";
import type { Specification } from "./specification.ts";

/** What can be told of `--remote` before there is a commit. */
export async function assertMayHaveRemote({ home, folder }: Site, { text, path }: Specification): Promise<void> {
  const { surroundings } = trackersOf(home);
  if (!repoInEnv(surroundings) && !(folder.isRepository && (await remoteOf(folder.git))))
    throw new Refusal(
      "--remote needs an empty repository on GitHub. Clone one and create the project in that, or set GH_REPO=owner/name.",
    );
  await tokenOf("github", surroundings);
  if (folder.inside(path) && (await findSecrets(text, path ?? "")).length)
    throw new Refusal(`${path} seems to hold a secret, and --remote would push it. Take that out.`);
}

/** Where the project and its issues go. Refuses a remote that would not take the branch. */
export async function remoteFor(
  { home, folder, say }: Site,
  { project, base }: Origin,
  branch: string,
): Promise<Pick<Creation, "remote"> & Pick<Settings, "filing">> {
  const { git, path } = folder;
  const clone = new Clone(home, await folder.checkout());
  const filing = await filingOf(project, () => clone.repo());
  const [origin, forge] = [await remoteOf(git), await clone.trackers.forge()];
  const { cloneUrl } = await patiently(say, async () => forge.repository(await clone.repo()));
  const url = origin ? await addressOf(git, path, origin.name, "push") : cloneUrl;
  const remote = await clone.remote(url);
  if (!(await patiently(say, () => remote.pushRef(base, `refs/heads/${branch}`, ["--dry-run"]))))
    throw new Refusal(`${branch} at ${url} has commits that this folder lacks. Pull them, or use an empty repository.`);
  const [key = base] = (await git.text(["rev-list", "--max-parents=0", "--first-parent", base])).split("\n");
  return { remote: { url, key }, filing };
}
