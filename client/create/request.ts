import { basename, join } from "node:path";
import { PROJECT_FILE, readHomeConfig, readTextFile } from "../../infra/config/config-files.ts";
import { type NewRun, newRun, type Origin, type Wish } from "../../infra/config/new-run.ts";
import { parseConfig } from "../../infra/config/parse-config.ts";
import { ROLES_FOLDER } from "../../infra/config/roles.ts";
import { assertRunnable } from "../../infra/config/run-settings.ts";
import { WAGGLE_AUTHOR } from "../../infra/git/git.ts";
import type { Home } from "../../infra/system/home.ts";
import { type Blueprint, FeatureFile } from "../../schemas/create/features.ts";
import { FEATURES_FILE, featureFaults, SPECIFICATION_FILE } from "../../schemas/create/rules.ts";
import { Creation } from "../../schemas/create/state.ts";
import { Refusal } from "../../schemas/failure.ts";
import { AUTO } from "../../schemas/pipeline-rules.ts";
import { chosenModel } from "../../schemas/provider.ts";
import { assertUsableHere, originOf } from "../request.ts";
import type { Folder } from "./folder.ts";
import { assertMayHaveRemote, remoteFor } from "./remote.ts";
import type { Specification } from "./specification.ts";

const MAX_FEATURE_FILE_BYTES = 4 * 1024 * 1024;

/** `pipeline` is that of each feature. */
export interface CreateRequest extends Omit<Wish, "task"> {
  parallel?: number;
  remote?: boolean;
}

export interface Site {
  home: Home;
  folder: Folder;
  say(text: string): void;
}

/** A run that starts a project. What can be refused without a repository is, before the folder is touched. */
export async function planProject(site: Site, request: CreateRequest, spec: Specification): Promise<NewRun> {
  const { home, folder } = site;
  await folder.assertEmpty(spec);
  const specification = folder.inside(spec.path);
  if (specification && [FEATURES_FILE, PROJECT_FILE].includes(specification.toLowerCase()))
    throw new Refusal(`Waggle writes ${specification} itself. Give the specification another name.`);
  const repository = { id: "", path: folder.path, dir: "", author: WAGGLE_AUTHOR };
  const sources = { project: {}, config: readHomeConfig(home), charter: undefined, cwd: folder.path };
  usableRun(home, request, spec.text, { ...sources, repository, base: "" });
  if (request.remote) await assertMayHaveRemote(site, spec);
  await folder.start(spec);
  return plan(site, request, spec.text, await originIn(site), { specification });
}

/** A run that goes on with the project that the folder has, from what `features.json` says. */
export async function planRest(site: Site, request: CreateRequest): Promise<NewRun> {
  const { folder } = site;
  const origin = await originIn(site);
  const path = join(folder.path, FEATURES_FILE);
  const file = parseConfig(readTextFile(path, MAX_FEATURE_FILE_BYTES), path, FeatureFile);
  const blueprint: Blueprint = { ...file, serve: origin.project.serve };
  const faults = featureFaults(blueprint);
  if (faults.length) throw new Refusal([`${path} cannot be built. Mend it, and commit that.`, ...faults].join("\n"));
  if (!origin.project.checks?.length)
    throw new Refusal(`${PROJECT_FILE} has no checks, so no feature could pass. Add them: waggle init`);
  const task = `${basename(folder.path)}\n\nBuild the features of ${FEATURES_FILE} that do not pass yet.`;
  const planned = await plan(site, request, task, origin, { settled: origin.base, specification: file.specification });
  const store: NewRun["store"] = async (blobs, state) => ({
    ...state,
    creation: { ...(state.creation as Creation), blueprint: await blobs.putJson(state.id, blueprint) },
  });
  return { ...planned, store };
}

async function originIn({ home, folder }: Site): Promise<Origin> {
  const checkout = await folder.checkout();
  await checkout.assertRoomForBranch();
  return originOf(home, checkout, checkout.pin(undefined), folder.path);
}

async function plan(
  site: Site,
  request: CreateRequest,
  task: string,
  origin: Origin,
  known: Partial<Creation>,
): Promise<NewRun> {
  const { state, ...texts } = usableRun(site.home, request, task, origin);
  const { parallel, pipeline = origin.project.pipeline } = request;
  const branch = await site.folder.branch();
  const { remote, filing } = request.remote ? await remoteFor(site, origin, branch) : {};
  // A plan to approve for each of many features would keep a person at the terminal all day.
  const approvals = origin.project.approvals ?? [];
  const reserved = [FEATURES_FILE, ROLES_FOLDER, ...keptAsItIs(known.specification)];
  const settings = { ...state.settings, filing, approvals, reserved };
  const creation = Creation.parse({ ...known, branch, remote, options: { parallel, pipeline } });
  return { ...texts, state: { ...state, settings, creation } };
}

/** A person's specification is no agent's to change, unless it is the README or the whole folder. */
function keptAsItIs(specification = SPECIFICATION_FILE): string[] {
  return /^(\.|readme(\.\w+)?)?$/i.test(specification) ? [] : [specification];
}

function usableRun(home: Home, request: CreateRequest, task: string, origin: Origin): NewRun {
  const { pipeline = origin.project.pipeline ?? AUTO } = request;
  const planned = newRun({ ...request, model: chosenModel(request, home.env), task, pipeline: "create" }, origin);
  assertRunnable(pipeline, planned.state.settings, planned.charter);
  assertUsableHere(home, planned.state);
  return planned;
}
