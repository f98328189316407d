import { readTask } from "../../infra/bus/blobs.ts";
import type { NewRun } from "../../infra/config/new-run.ts";
import { FEATURES_FILE } from "../../schemas/create/rules.ts";
import { Refusal } from "../../schemas/failure.ts";
import { hasStopped, type RunState } from "../../schemas/run-state.ts";
import type { Client } from "../client.ts";
import { settled } from "../steer/resume.ts";
import type { Folder } from "./folder.ts";
import { bringProjectHome } from "./home.ts";
import { type CreateRequest, planProject, planRest, type Site } from "./request.ts";
import type { Specification } from "./specification.ts";

/** A run to start, or an earlier one to resume. */
export type Course = { planned: NewRun } | { earlier: RunState };

export async function courseFor(
  client: Client,
  site: Site,
  request: CreateRequest,
  readSpec: () => Promise<Specification | undefined>,
): Promise<Course> {
  const { folder, say } = site;
  const runs = await earlierRuns(client, folder);
  const earlier = runs[0] && (await settled(client, runs[0]));
  if (earlier ? earlier.creation?.settled : await folder.hasProject())
    await assertSameSpec(client, site, runs, readSpec);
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
async function earlierRuns(client: Client, folder: Folder): Promise<RunState[]> {
  if (!(await folder.head())) return [];
  const { id } = await folder.checkout();
  const runs = (await client.list()).filter(
    ({ creation, repository }) => creation && repository.id === id && repository.path === folder.path,
  );
  return runs[0] && (await folder.git.isAncestor(runs[0].base, "HEAD")) ? runs : [];
}

/** A project that is begun follows its features, so success would say nothing of another specification. */
async function assertSameSpec(
  client: Client,
  { folder, say }: Site,
  runs: RunState[],
  readSpec: () => Promise<Specification | undefined>,
): Promise<void> {
  // One that has moved since is no reason to stop.
  const spec = await readSpec().catch(() => undefined);
  if (!spec) return;
  const advice = `To change what is built, edit ${FEATURES_FILE} and commit that.`;
  for (const { id, base } of runs) {
    if (await folder.git.resolve(`${base}:${FEATURES_FILE}`)) continue;
    if (spec.text === (await readTask(client.bus.blobs, id))) return;
    throw new Refusal(`This project was begun from another specification. ${advice} To go on: waggle create`);
  }
  say(`The specification is not read again. ${advice}`);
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
