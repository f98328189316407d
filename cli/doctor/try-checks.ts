import { judge, timeoutOf } from "../../activities/checks/judge.ts";
import { excerpt } from "../../activities/checks/output/excerpt.ts";
import type { Checkout } from "../../infra/git/checkout.ts";
import { RunRepository } from "../../infra/git/run-repository.ts";
import { chooseEnvironment } from "../../infra/project/choose.ts";
import type { Sandbox } from "../../infra/sandbox/sandbox.ts";
import { Holds } from "../../infra/system/holds.ts";
import type { Home } from "../../infra/system/home.ts";
import { Turns } from "../../infra/system/turns.ts";
import { CheckWorkspace } from "../../infra/workspace/check-workspace.ts";
import { SetupFailure } from "../../infra/workspace/setup.ts";
import type { Site } from "../../infra/workspace/site.ts";
import { messageOf } from "../../schemas/failure.ts";
import type { HomeConfig } from "../../schemas/home-config.ts";
import type { Check, ProjectConfig } from "../../schemas/project-config.ts";
import { say } from "../output/print.ts";
import type { Diagnosis } from "./examine.ts";

const OUTPUT_CHARS = 800;
const FIX =
  'Put a command that works into waggle.yaml; "waggle init" writes one to start from. Only set-up has the network.';

interface Parts {
  home: Home;
  config: HomeConfig;
  project: ProjectConfig;
  sandbox: Sandbox;
  checkout: Checkout;
  memos: Parameters<typeof chooseEnvironment>[3];
}

/** Runs set-up and the checks on HEAD, in the sandbox, as a run would. */
export async function* tryChecks(parts: Parts): AsyncGenerator<Diagnosis> {
  const holds = new Holds(parts.home);
  let workspace: CheckWorkspace | undefined;
  try {
    const site = await siteOf(parts, holds);
    const { base, repository } = site.run;
    const { environment } = await chooseEnvironment(
      await site.repository.tree(base),
      { repository, settings: parts.project },
      parts.home.env,
      parts.memos,
    );
    const setup = { command: environment.setup, onStart: async () => say(`Setting up: ${environment.setup}`) };
    workspace = await CheckWorkspace.open(site, setup, base);
    yield {
      name: "set-up",
      status: "ok",
      detail: environment.setup ? `${environment.setup} (${environment.source})` : "none is needed",
    };
    if (environment.checks.length === 0)
      yield { name: "checks", status: "warning", detail: `None was found, so no run will be verified. ${FIX}` };
    for (const check of environment.checks) yield await tryCheck(workspace, check);
  } catch (error) {
    const output = error instanceof SetupFailure ? `\n${excerpt(error.output, OUTPUT_CHARS).trim()}\n${FIX}` : "";
    yield { name: "set-up", status: "failed", detail: messageOf(error) + output };
  } finally {
    await workspace?.close();
    holds.release();
  }
}

async function tryCheck(workspace: CheckWorkspace, check: Check): Promise<Diagnosis> {
  const { status, detail, output, tests } = judge(check, await workspace.check(check.run, timeoutOf(check)));
  const seen = { name: `check ${check.name}`, detail: `${check.run} ${status}${detail && `: ${detail}`}` };
  if (status === "passed") return { ...seen, status: "ok" };
  if (check.required === false)
    return { ...seen, status: "warning", detail: `${seen.detail}. It is optional, and blocks nothing.` };
  if (tests?.failed.length)
    return { ...seen, status: "warning", detail: `${seen.detail}. A run has to mend that, or use --tolerate-base.` };
  return { ...seen, status: "failed", detail: `${seen.detail}\n${excerpt(output, OUTPUT_CHARS).trim()}\n${FIX}` };
}

async function siteOf({ home, config, sandbox, checkout }: Parts, holds: Holds): Promise<Site> {
  const run = { id: "doctor", repository: await checkout.describe(), base: await checkout.pin(undefined) };
  const unneeded = (): Promise<never> => Promise.reject(new Error("The base needs no bundle."));
  const turns = new Turns();
  const repository = await RunRepository.open(
    { home, turns, holds },
    { ...run, createdAt: new Date().toISOString() },
    { put: unneeded, get: unneeded, read: unneeded },
  );
  return { home, config, sandbox, turns, holds, run, repository, signal: new AbortController().signal };
}
