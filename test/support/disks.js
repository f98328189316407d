import { mkdtempSync, realpathSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { identity, WAGGLE_AUTHOR } from "../../infra/git/git.ts";
import { RunRepository } from "../../infra/git/run-repository.ts";
import { openSandbox } from "../../infra/sandbox/sandbox.ts";
import { removeFolder } from "../../infra/system/files.ts";
import { homeOf, makeHome } from "../../infra/system/home.ts";
import { Turns } from "../../infra/system/turns.ts";
import { Repository } from "./repository.js";

/** A repository, and the way to get a site for one run from its head. Sites share nothing but the run's bundles. */
export function givenRepository(files, dir = "") {
  const root = realpathSync(mkdtempSync(join(tmpdir(), "waggle-test-")));
  onTestFinished(() => removeFolder(root));
  const env = { PATH: process.env.PATH, HOME: root, ...identity(WAGGLE_AUTHOR, 0) };
  const repo = Repository.create(join(root, "repo"), env, files);
  const stored = new Map();
  const bundles = { put: async (id, bundle) => void stored.set(id, bundle), get: async (id) => stored.get(id) };
  const repository = { id: "repo", path: repo.path, dir, author: WAGGLE_AUTHOR };

  async function newSite() {
    const run = { id: "run", repository, base: repo.git("rev-parse", "HEAD"), createdAt: new Date(0).toISOString() };
    const home = homeOf({ ...env, WAGGLE_HOME: mkdtempSync(join(root, "home-")) });
    makeHome(home);
    const disk = { home, turns: new Turns(), holds: { add: async () => {} } };
    const [opened, sandbox] = await Promise.all([
      RunRepository.open(disk, run, bundles),
      openSandbox(home, {}, () => {}),
    ]);
    return { ...disk, run, config: {}, sandbox, repository: opened, signal: new AbortController().signal };
  }
  return { repo, newSite };
}
