import { bundlesOf } from "../../infra/bus/blobs.ts";
import { readCommittedRules } from "../../infra/config/committed-rules.ts";
import type { Origin } from "../../infra/config/new-run.ts";
import { Git } from "../../infra/git/git.ts";
import { Mirror } from "../../infra/git/mirror.ts";
import { RemoteRepository } from "../../infra/git/remote-repository.ts";
import { hostedProject } from "../../infra/trackers/hosted.ts";
import { Refusal } from "../../schemas/failure.ts";
import type { Destination } from "../../schemas/following.ts";
import type { Shift } from "./shift.ts";

export interface Source {
  origin: Origin;
  destination: Destination;
}

/** What a repository's next run starts from: the tip of its base branch, and the rules in that commit. */
export async function sourceOf(shift: Shift, repo: string): Promise<Source> {
  const { daemon, worker, holds, bus, config } = shift;
  const { home, turns } = worker;
  const { repository, destination } =
    daemon.project ?? (await hostedProject(await shift.trackers.forge(daemon.forgeSite), repo, daemon));
  const base = await (await RemoteRepository.open(home, destination.fetchUrl, "/")).tipOf(destination.base);
  if (!base) throw new Refusal(`${destination.fetchUrl} has no branch ${destination.base}.`);
  const mirror = new Mirror(home, repository, base, bundlesOf(bus.blobs, { id: daemon.id, repository }));
  await holds.add(mirror.folder);
  await turns.take(mirror.folder, () => mirror.add(base));
  const { project, charter } = await readCommittedRules(home, Git.bare(mirror.folder, home.env), base, repository.dir);
  // Nobody is there to approve each plan, unless the repository says so.
  const unattended = { approvals: [], ...project };
  return { destination, origin: { repository, base, project: unattended, charter, config, cwd: home.root } };
}
