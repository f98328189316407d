import type { Examiner } from "../../activities/checks/examiner.ts";
import { forkPoint, rulesAt, usualBase } from "../../client/rules.ts";
import { readHomeConfig } from "../../infra/config/config-files.ts";
import { assertTiersHold } from "../../infra/config/policy-faults.ts";
import { settingsFor } from "../../infra/config/run-settings.ts";
import type { Checkout } from "../../infra/git/checkout.ts";
import { identity, WAGGLE_AUTHOR } from "../../infra/git/git.ts";
import { chooseEnvironment } from "../../infra/project/choose.ts";
import { openSandbox } from "../../infra/sandbox/sandbox.ts";
import type { Holds } from "../../infra/system/holds.ts";
import { type Home, makeHome } from "../../infra/system/home.ts";
import type { Site } from "../../infra/workspace/site.ts";
import type { Environment } from "../../schemas/environment.ts";
import { Refusal } from "../../schemas/failure.ts";
import type { Observation } from "../../schemas/guard.ts";
import type { ProjectConfig } from "../../schemas/project-config.ts";
import type { Settings } from "../../schemas/run-state.ts";
import { say } from "../output/print.ts";
import { localExaminer, localSite } from "./local-examiner.ts";

export interface Change {
  examiner: Examiner;
  /** Without one, the change is the repository's first commit. */
  hasBase: boolean;
  doubts: Observation[];
}

/** Readies the examination of HEAD. */
export async function openChange(
  home: Home,
  checkout: Checkout,
  holds: Holds,
  refs: { base?: string; rules?: string },
): Promise<Change> {
  const [head, repository, config] = [await checkout.pin(undefined), await checkout.describe(), readHomeConfig(home)];
  const base = await (refs.base === undefined ? usualBase(checkout, head) : forkPoint(checkout, head, refs.base));
  const project = await rulesAt(home, checkout, refs.rules);
  const settings = settingsFor({}, { config, project, charter: undefined, cwd: checkout.path });
  makeHome(home);
  const sandbox = await openSandbox(home, config, say);
  const site = await localSite({ home, config, sandbox, holds }, { id: "check", repository, base: base ?? head });
  await site.repository.mirror.add(head);
  const environment = await environmentOf(site, settings, head);
  assertTiersHold(settings, environment.checks);
  const run = {
    ...site.run,
    base: base ?? (await emptyCommit(site)),
    head,
    attempt: 1,
    createdAt: new Date().toISOString(),
  };
  return {
    examiner: localExaminer(site, { ...run, settings, environment }),
    hasBase: base !== undefined,
    doubts: base && refs.rules === undefined ? await ownRules(home, checkout, project, base) : [],
  };
}

/** A change may bring checks to be detected, and cannot shed one. */
async function environmentOf({ run, repository, home }: Site, settings: Settings, head: string): Promise<Environment> {
  const detectedIn = async (commit: string): Promise<Environment> =>
    (await chooseEnvironment(await repository.tree(commit), { ...run, settings }, home.env)).environment;
  const [before, after] = [await detectedIn(run.base), await detectedIn(head)];
  const shed = before.checks.filter(({ name }) => !after.checks.some((check) => check.name === name));
  return { ...after, checks: [...after.checks, ...shed] };
}

async function emptyCommit({ repository: { git } }: Site): Promise<string> {
  const tree = await git.text(["mktree"]);
  return git.text(["commit-tree", tree, "-m", "nothing"], { env: identity(WAGGLE_AUTHOR, 0) });
}

/** A change that is judged by rules of its own making may have passed for that reason alone. */
async function ownRules(home: Home, checkout: Checkout, project: ProjectConfig, base: string): Promise<Observation[]> {
  const rulesOf = ({ checks, policy, secrets, serve }: ProjectConfig): string =>
    JSON.stringify({ checks, policy, secrets, serve });
  const before = await rulesAt(home, checkout, base).catch((error) =>
    error instanceof Refusal ? {} : Promise.reject(error),
  );
  if (rulesOf(before) === rulesOf({}) || rulesOf(before) === rulesOf(project)) return [];
  const detail = "the checks or the policy in waggle.yaml are not the base's, whose own would hold with --rules";
  return [{ name: "configuration", status: "conditional", detail }];
}
