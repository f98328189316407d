import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, afterEach, beforeAll, beforeEach, expect } from "vitest";
import { GitHubForge } from "../../../infra/trackers/github/forge.ts";
import { GitHubTracker } from "../../../infra/trackers/github/tracker.ts";
import { startGitHub } from "../../support/github.js";
import { lineTo } from "../../support/tracker-server.js";

export const GIT = { PATH: process.env.PATH, GIT_CONFIG_GLOBAL: "/dev/null", GIT_CONFIG_NOSYSTEM: "1" };

/**
 * One fake GitHub for a file or a `describe`. Each test finds a new `repo`, `tracker` and `forge` in what is returned,
 * and fails if a request broke GitHub's description.
 */
export function useGitHub(options) {
  let repos = 0;
  const endings = [];
  const at = {
    newRepo: (fields) => at.github.createRepo({ name: `app-${++repos}`, ...fields }),
    intercept: (...given) => endings.push(at.github.intercept(...given)),
    lineOf: (login) => lineTo("github", { ...at.github.env, GH_TOKEN: at.github.tokenOf(login) }),
    sent: (method, pattern) => at.github.requests.filter((each) => each.method === method && pattern.test(each.path)),
  };
  beforeAll(async () => {
    at.folder = mkdtempSync(join(tmpdir(), "waggle-github-"));
    at.github = await startGitHub({ folder: at.folder, env: GIT, checksAnswers: true, ...options });
  });
  beforeEach(async () => {
    at.repo = await at.newRepo();
    at.tracker = new GitHubTracker(at.lineOf("me"));
    at.forge = new GitHubForge(at.lineOf("me"));
  });
  afterEach(() => {
    for (const end of endings.splice(0)) end();
    at.github.spendRateLimit(0);
    at.github.requests.length = 0;
    expect(at.github.faults.splice(0)).toEqual([]);
  });
  afterAll(async () => {
    await at.github?.close();
    rmSync(at.folder, { recursive: true, force: true });
  });
  return at;
}
