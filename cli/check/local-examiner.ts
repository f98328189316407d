import type { Examiner } from "../../activities/checks/examiner.ts";
import { RunRepository } from "../../infra/git/run-repository.ts";
import type { Sandbox } from "../../infra/sandbox/sandbox.ts";
import { maskQuickly } from "../../infra/secrets/secrets.ts";
import { sha256Of } from "../../infra/system/files.ts";
import type { Holds } from "../../infra/system/holds.ts";
import type { Home } from "../../infra/system/home.ts";
import { Turns } from "../../infra/system/turns.ts";
import type { Site } from "../../infra/workspace/site.ts";
import { Lost } from "../../schemas/failure.ts";
import type { HomeConfig } from "../../schemas/home-config.ts";
import type { RunContext } from "../../schemas/run-state.ts";
import { oneLine } from "../../schemas/text.ts";
import { say } from "../output/print.ts";

interface Machine {
  home: Home;
  config: HomeConfig;
  sandbox: Sandbox;
  holds: Holds;
}

/** A site in this process, for commits that the user's clone has. */
export async function localSite(machine: Machine, run: Site["run"]): Promise<Site> {
  const disk = { ...machine, turns: new Turns() };
  const lost = (name: string): Promise<never> => Promise.reject(new Lost(name));
  const origin = { ...run, createdAt: new Date(0).toISOString() };
  const repository = await RunRepository.open(disk, origin, { put: lost, get: lost, read: lost });
  const report: Site["report"] = async ({ type, text }) => (type === "notice" ? say(text) : undefined);
  return { ...disk, run, repository, report, signal: new AbortController().signal };
}

/** Examines as a worker's step would, and keeps in memory what that would store. */
export function localExaminer(site: Site, run: RunContext): Examiner {
  const announce = async (who: string, action: string): Promise<void> =>
    say(`  ${who}: ${oneLine(maskQuickly(action), 160)}`);
  const command = run.environment?.setup ?? null;
  return {
    ...{ run, config: site.config, announce },
    setup: { command, env: run.settings.setupEnv, onStart: () => announce("setup", command ?? "") },
    bus: { blobs: blobsInMemory(), memos: { get: async () => undefined, put: async () => {} } },
    repository: async () => site.repository,
    site: async () => site,
    roles: async () => ({}),
  };
}

function blobsInMemory(): Examiner["bus"]["blobs"] {
  const stored = new Map<string, Buffer>();
  const add = async (folder: string, bytes: Uint8Array): Promise<string> => {
    const name = `${folder}/${sha256Of(bytes)}`;
    stored.set(name, Buffer.from(bytes));
    return name;
  };
  const get = async (name: string): Promise<Buffer> => stored.get(name) ?? Promise.reject(new Lost(name));
  return {
    ...{ add, get },
    putJson: (run, value) => add(`${run}/json`, Buffer.from(JSON.stringify(value))),
    getJson: async (name) => JSON.parse((await get(name)).toString()),
  };
}
