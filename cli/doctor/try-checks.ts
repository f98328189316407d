import { judge } from "../../activities/checks/judge.ts";
import { excerpt } from "../../activities/checks/output/excerpt.ts";
import { checksOf } from "../../infra/config/policy-faults.ts";
import type { Checkout } from "../../infra/git/checkout.ts";
import { chooseEnvironment } from "../../infra/project/choose.ts";
import type { Sandbox } from "../../infra/sandbox/sandbox.ts";
import { Holds } from "../../infra/system/holds.ts";
import type { Home } from "../../infra/system/home.ts";
import { CheckWorkspace } from "../../infra/workspace/check-workspace.ts";
import { SetupFailure } from "../../infra/workspace/setup.ts";
import { messageOf } from "../../schemas/failure.ts";
import type { HomeConfig } from "../../schemas/home-config.ts";
import { commandOf } from "../../schemas/probe-rules.ts";
import type { Check, ProjectConfig } from "../../schemas/project-config.ts";
import { localSite } from "../check/local-examiner.ts";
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
    const [repository, base] = [await parts.checkout.describe(), await parts.checkout.pin(undefined)];
    const site = await localSite({ ...parts, holds }, { id: "doctor", repository, base });
    const { environment } = await chooseEnvironment(
      await site.repository.tree(base),
      { repository, settings: { ...parts.project, checks: checksOf(parts.project) } },
      parts.home.env,
      parts.memos,
    );
    const setup = {
      command: environment.setup,
      env: parts.project.setupEnv,
      onStart: async () => say(`Setting up: ${environment.setup}`),
    };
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
  const { status, detail, output, tests } = judge(check, await workspace.check(check));
  const seen = { name: `check ${check.name}`, detail: `${commandOf(check)} ${status}${detail && `: ${detail}`}` };
  if (status === "passed") return { ...seen, status: "ok" };
  if (check.required === false)
    return { ...seen, status: "warning", detail: `${seen.detail}. It is optional, and blocks nothing.` };
  if (tests?.failed.length)
    return { ...seen, status: "warning", detail: `${seen.detail}. A run has to mend that, or use --tolerate-base.` };
  return { ...seen, status: "failed", detail: `${seen.detail}\n${excerpt(output, OUTPUT_CHARS).trim()}\n${FIX}` };
}
