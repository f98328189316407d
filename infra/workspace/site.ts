import { existsSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import type { EventBody } from "../../schemas/event.ts";
import type { HomeConfig } from "../../schemas/home-config.ts";
import type { RunContext, Settings } from "../../schemas/run-state.ts";
import type { SetupStore } from "../bus/setup-store.ts";
import type { Disk, RunRepository } from "../git/run-repository.ts";
import type { Sandbox } from "../sandbox/sandbox.ts";
import { digest, publishFolder } from "../system/files.ts";
import type { Slots } from "../system/slots.ts";

/** What a workspace is made from: one run, on one machine, for as long as one step lasts. */
export interface Site extends Disk {
  config: HomeConfig;
  sandbox: Sandbox;
  /** Set-up burns CPU whichever step needs it, so it waits for one of these. */
  setups?: Slots;
  run: Pick<RunContext, "id" | "repository" | "base"> & { settings?: Pick<Settings, "setupEnv"> };
  repository: RunRepository;
  signal: AbortSignal;
  /** Its workspaces are only looked at, so they get no copy of the checkout where layers will do. */
  onlyLooks?: boolean;
  /** With no store, only this disk caches set-up. */
  store?: SetupStore;
  worker?: string;
  /** Takes what the sandbox and the cache have to tell. Events with one `key` are the same news. */
  report?(event: Extract<EventBody, { type: "cache" | "network" | "notice" }>, key?: string): Promise<void>;
}

/** A folder that is built once, and then only read. */
export async function layer(site: Site, key: string, build: (draft: string) => Promise<void>): Promise<string> {
  const folder = join(site.home.work, "layers", key);
  await site.holds.add(folder);
  await site.turns.take(folder, async () => existsSync(folder) || publishFolder(folder, build), site.signal);
  return folder;
}

/** A checkout of the base in `files`, with its `index` and the `tags`, from which builds take their version. Every workspace of the run starts from it. */
export async function baseLayer(site: Site): Promise<string> {
  const { run, repository } = site;
  return layer(
    site,
    `base-${digest(run.repository.id, run.base, await repository.presentSubmodules())}`,
    async (draft) => {
      await repository.checkOutBase(join(draft, "files"), join(draft, "index"));
      await writeFile(join(draft, "tags"), await repository.git.tagsBeneath(run.base));
    },
  );
}
