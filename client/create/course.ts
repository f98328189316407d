import { readTask } from "../../infra/bus/blobs.ts";
import type { NewRun } from "../../infra/config/new-run.ts";
import { FEATURES_FILE } from "../../schemas/create/rules.ts";
import { Refusal } from "../../schemas/failure.ts";
import { hasStopped, type RunState } from "../../schemas/run-state.ts";
import type { Client } from "../client.ts";
import { settled } from "../resume.ts";
import type { Folder } from "./folder.ts";
import { bringProjectHome } from "./home.ts";
import { type CreateRequest, planProject, planRest, type Site } from "./request.ts";
import type { Specification } from "./specification.ts";

/** A run to start, or an earlier one to resume. */
export type Course = { planned: NewRun } | { earlier: RunState };

/** `readSpec` is called only if no project has been begun, as a specification may have moved since. */
export async function courseFor(
  client: Client,
  site: Site,
  request: CreateRequest,
  readSpec: () => Promise<Specification | undefined>,
): Promise<Course> {
  const { folder, say } = site;
  const earlier = await earlierRun(client, folder);
  if (earlier && !earlier.creation?.settled) {
    const spec = await readSpec();
    const isSame = !spec || spec.text === (await readTask(client.bus.blobs, earlier.id));
    if (isSame && hasRemoteAsAsked(earlier, request)) return { earlier };
    if (!hasStopped(earlier)) throw stillOpen(earlier, isSame ? "without --remote" : "on another specification");
  } else if (earlier && (await goesOn(client, folder, earlier, request))) return { earlier };
  if (!(await folder.hasProject())) return { planned: await planProject(site, request, needed(await readSpec())) };
  await assertCommitted(folder);
  say(`The project is begun, so ${FEATURES_FILE} says what is left.`);
  return { planned: await planRest(site, request) };
}

export function needed(spec: Specification | undefined): Specification {
  if (!spec) throw new Refusal("Say what to build: waggle create spec.md");
  return spec;
}

/** A folder that was deleted and made anew has its old id, and none of the old commits. */
async function earlierRun(client: Client, folder: Folder): Promise<RunState | undefined> {
  if (!(await folder.head())) return undefined;
  const { id } = await folder.checkout();
  const latest = (await client.list()).find(
    ({ creation, repository }) => creation && repository.id === id && repository.path === folder.path,
  );
  return latest && (await folder.git.isAncestor(latest.base, "HEAD")) ? settled(client, latest) : undefined;
}

/** A run that has stopped goes on only if the folder has nothing that the run lacks, such as a person's commits. */
async function goesOn(client: Client, folder: Folder, earlier: RunState, request: CreateRequest): Promise<boolean> {
  if (!hasStopped(earlier)) {
    if (!hasRemoteAsAsked(earlier, request)) throw stillOpen(earlier, "without --remote");
    return true;
  }
  await bringProjectHome(client, earlier);
  const commit = earlier.creation?.settled ?? "";
  if (!(await folder.git.isAncestor(commit, "HEAD")))
    throw new Refusal(`${folder.path} lacks what ${earlier.id} has built. Take that in first: git merge ${commit}`);
  await assertCommitted(folder);
  return (await folder.head()) === commit && hasRemoteAsAsked(earlier, request);
}

function hasRemoteAsAsked({ creation }: RunState, { remote }: CreateRequest): boolean {
  return !remote || Boolean(creation?.remote);
}

/** Code rewrites the file, and the folder could then not follow. */
async function assertCommitted({ git }: Folder): Promise<void> {
  if (await git.text(["--no-optional-locks", "status", "--porcelain", "--", FEATURES_FILE]))
    throw new Refusal(`${FEATURES_FILE} has changes that are not committed. Commit them, and run this again.`);
}

function stillOpen({ id }: RunState, how: string): Refusal {
  return new Refusal(`${id} is still at work here, ${how}. Stop it first: waggle cancel ${id}`);
}
