import { posix } from "node:path";
import { nestable } from "../../infra/sandbox/nesting.ts";
import { openSetUp, SetupFailure, withoutPasswords } from "../../infra/workspace/setup.ts";
import type { Workspace } from "../../infra/workspace/workspace.ts";
import { DEFAULT_BUILD_TIMEOUT } from "../../schemas/build-config.ts";
import type { BuildOrder } from "../../schemas/built.ts";
import { outputOf } from "../../schemas/command.ts";
import { formatMs, toMs } from "../../schemas/duration.ts";
import type { Environment } from "../../schemas/environment.ts";
import { RunFailure } from "../../schemas/failure.ts";
import { type Network, networkFor } from "../../schemas/network.ts";
import type { RunContext } from "../../schemas/run-state.ts";
import { paragraphs } from "../../schemas/text.ts";
import { scannerOf } from "../checks/examiner.ts";
import { excerpt } from "../checks/output/excerpt.ts";
import { environmentAt, failedSetup } from "../environment.ts";
import type { Step } from "../step.ts";

const KEEP_BYTES = 200_000;
const EXCERPT_CHARS = 3000;
const NEEDS_IDS =
  /\b(l?chown|chgrp|set(e|res)?[ug]id|setgroups|supplemental groups)\b.*(Invalid argument|not permitted)|insufficient UIDs/i;

/** A clean checkout that is set up, and the commands that one build runs on it. */
export class Bench {
  readonly log: string[] = [];
  /** What the build's own commands are to have. */
  readonly network: Network;

  private constructor(
    readonly step: Step,
    readonly order: BuildOrder,
    readonly environment: Environment,
    readonly workspace: Workspace,
  ) {
    this.network = order.hermetic ? "none" : networkFor(step.config, "build");
  }

  static async open(step: Step): Promise<Bench> {
    const { run } = step;
    const [order, site] = [orderOf(run), await step.site()];
    if (order.hermetic && !site.sandbox.enforces.includes("none"))
      throw new RunFailure(
        "setup",
        `A hermetic build has no network, which the sandbox "${site.sandbox.profile}" cannot take away.`,
      );
    const chosen = (await environmentAt(step, run.head)).environment;
    // A Dockerfile installs for itself, if it has a network to do so.
    const needsSetup = order.recipe.run || order.hermetic || run.settings.setup;
    const environment = needsSetup ? chosen : { ...chosen, setup: null };
    try {
      const setup = step.setupFor(environment.setup);
      const workspace = await openSetUp({ ...site, sandbox: nestable(site.sandbox) }, setup, run.head, run.head);
      return new Bench(step, order, environment, workspace);
    } catch (error) {
      throw error instanceof SetupFailure
        ? await failedSetup(step, error, 'Mend or write "setup" in waggle.yaml.')
        : error;
    }
  }

  /** Returns the command's output, or fails the build. `what` begins a sentence about it. */
  readonly run = async (workspace: Workspace, what: string, command: string): Promise<string> => {
    await this.step.announce("build", what);
    const timeoutMs = timeoutOf(this.order);
    const result = await workspace.run(command, { timeoutMs, keepBytes: KEEP_BYTES });
    const output = (await scannerOf(this.step).mask(withoutPasswords(outputOf(result)))).trim();
    this.log.push(`== ${what}\n${output}\n`);
    if (result.exitCode === 0) return output;
    if (result.excess?.of === "disk") throw new Error(`No space left on device: the build ${result.excess.text}.`);
    const how = result.timedOut
      ? `did not end within ${formatMs(timeoutMs)}. Raise build.timeout in waggle.yaml`
      : (result.excess?.text ?? `exited with ${result.exitCode}`);
    const advice = workspace.networkAdvice(output);
    throw new RunFailure(
      "build",
      paragraphs(
        `${what} ${how}.`,
        excerpt(output, EXCERPT_CHARS).trim(),
        advice && `${advice}.`,
        this.order.recipe.images &&
          NEEDS_IDS.test(output) &&
          "For RUN steps, a worker that is not root needs newuidmap, and a range in /etc/subuid and /etc/subgid.",
        this.order.hermetic && "A hermetic build has no network: set-up has to fetch what it needs.",
      ),
    );
  };
}

export function orderOf({ settings }: RunContext): BuildOrder {
  if (!settings.building)
    throw new RunFailure("internal", "This run has nothing to build. Start one with: waggle build");
  return settings.building;
}

export function timeoutOf({ recipe }: BuildOrder): number {
  return toMs(recipe.timeout ?? DEFAULT_BUILD_TIMEOUT);
}

export function projectName({ repository }: RunContext): string {
  return posix.basename(posix.join(repository.path, repository.dir));
}
