import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { PROJECT_FILE } from "../../infra/config/config-files.ts";
import { filingOf, type NewRun, newRun, type Origin, type Wish } from "../../infra/config/new-run.ts";
import { Checkout } from "../../infra/git/checkout.ts";
import { readNote } from "../../infra/git/notes.ts";
import type { Home } from "../../infra/system/home.ts";
import type { RELEASE_ERRANDS } from "../../schemas/errands.ts";
import { Refusal } from "../../schemas/failure.ts";
import type { ReleaseOrder } from "../../schemas/release.ts";
import type { ReleaseConfig } from "../../schemas/release-config.ts";
import type { RunState } from "../../schemas/run-state.ts";
import type { Client } from "../client.ts";
import { Clone } from "../clone.ts";
import { originOf } from "../request.ts";
import { commitNamed } from "../rules.ts";

export interface ErrandRequest {
  /** A folder in the repository. */
  cwd: string;
  pool?: string;
}

/** A project and one of its commits. */
export interface Project {
  home: Home;
  checkout: Checkout;
  origin: Origin;
}

/** The project is the folder of the nearest `waggle.yaml`, so its commands run in one place wherever the user is. */
export async function projectAt(home: Home, cwd: string, ref = "HEAD"): Promise<Project> {
  const { path, dir } = await Checkout.find(cwd, home.env);
  let folder = join(path, dir);
  while (folder.length > path.length && !existsSync(join(folder, PROJECT_FILE))) folder = dirname(folder);
  const checkout = await Checkout.find(folder, home.env);
  return {
    home,
    checkout,
    origin: await originOf(home, checkout, checkout.pin(await commitNamed(checkout, ref)), folder),
  };
}

export function releaseConfigOf({ origin }: Project): ReleaseConfig {
  if (origin.project.release) return origin.project.release;
  throw new Refusal(`${PROJECT_FILE} has no "release". List your units there, each with "apply" and "rollback".`);
}

/** An errand about the project's commit. A repository with no tracker has nowhere to file, and that is no fault. */
export async function planErrand(
  { home, checkout, origin }: Project,
  wish: Wish & { pipeline: keyof typeof RELEASE_ERRANDS },
  order: Partial<ReleaseOrder> = {},
): Promise<NewRun> {
  const { release: config, incidents = {} } = origin.project;
  const onGitHub = new Clone(home, checkout).repo();
  const repo = (await onGitHub.catch(unlessRefusal)) ?? checkout.path;
  const filing = await filingOf(origin.project, () => onGitHub).catch(unlessRefusal);
  return newRun(wish, origin, { filing, releasing: { repo, config, incidents, ...order } });
}

/** Starts an errand, with the lines of its commit's note. The worker judges them, by its own keys. */
export async function startWithNote(client: Client, { checkout }: Project, planned: NewRun): Promise<RunState> {
  const { id, base } = planned.state;
  return client.start(
    withOrder(planned, { note: await client.bus.blobs.putJson(id, await readNote(checkout.git, base)) }),
  );
}

export function withOrder(planned: NewRun, more: Partial<ReleaseOrder>): NewRun {
  const { settings } = planned.state;
  const releasing = { ...(settings.releasing as ReleaseOrder), ...more };
  return { ...planned, state: { ...planned.state, settings: { ...settings, releasing } } };
}

function unlessRefusal(error: unknown): undefined {
  if (!(error instanceof Refusal)) throw error;
}
