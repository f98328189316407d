import { resolveEnv } from "../../infra/secrets/references.ts";
import { openSetUp, SetupFailure } from "../../infra/workspace/setup.ts";
import type { Workspace } from "../../infra/workspace/workspace.ts";
import { asScript, type CommandResult, outputOf } from "../../schemas/command.ts";
import { formatMs, toMs } from "../../schemas/duration.ts";
import { networkFor } from "../../schemas/network.ts";
import { configOf, RELEASE_DEFAULTS, type ReleaseVariables, unitNamed } from "../../schemas/release-rules.ts";
import type { Env } from "../../schemas/secret-config.ts";
import { paragraphs } from "../../schemas/text.ts";
import { scannerOf } from "../checks/examiner.ts";
import { excerpt } from "../checks/output/excerpt.ts";
import { failedSetup } from "../environment.ts";
import type { Step } from "../step.ts";

const KEEP_BYTES = 8 * 1024 * 1024;
const EXCERPT_CHARS = 1500;
const ERRORS = '"$TMPDIR/waggle-errors"';

export interface Ran {
  /** How it failed, in words that go after its name. */
  problem?: string;
  /** With no secret in it. */
  output: string;
}

interface RunOptions {
  timeoutMs?: number;
  input?: string;
}

/** A clean checkout of the step's head in a sandbox, with the network and the secrets of a release. */
export class DeployBox {
  private constructor(
    private readonly step: Step,
    readonly workspace: Workspace,
  ) {}

  static async use<T>(step: Step, work: (box: DeployBox) => Promise<T>): Promise<T> {
    const { head } = step.run;
    const workspace = await openSetUp(await step.site(), step.setup, head, head).catch(async (error) => {
      throw error instanceof SetupFailure ? await failedSetup(step, error) : error;
    });
    try {
      return await work(new DeployBox(step, workspace));
    } finally {
      await workspace.close();
    }
  }

  /** Starts a new sandbox, with the variables of the release and of the unit that `variables` name. */
  async enter(variables: ReleaseVariables, more?: Env): Promise<void> {
    const { site } = this.workspace;
    const config = configOf(this.step.run);
    const own = variables.WAGGLE_UNIT ? unitNamed(config, variables.WAGGLE_UNIT).env : {};
    const env = await resolveEnv(site, "release", { ...config.env, ...own, ...more });
    await this.workspace.restart({
      network: networkFor(site.config, "release"),
      env: { ...env, variables: { ...env.variables, WAGGLE_URL: config.url ?? "", ...variables } },
    });
  }

  async run(command: string, variables: ReleaseVariables, options: RunOptions = {}): Promise<Ran> {
    const { result, problem } = await this.#run(asScript(command), variables, options);
    return { problem, output: await scannerOf(this.step).mask(outputOf(result)) };
  }

  /** For a command whose standard output is data. Its standard error counts only if it fails. */
  async read(command: string, variables: ReleaseVariables, options: RunOptions = {}): Promise<Ran> {
    const ran = await this.#run(`exec 2>${ERRORS}; ${asScript(command)}`, variables, options);
    const problem = ran.problem ?? (ran.result.skippedBytes ? `printed over ${KEEP_BYTES / 2 ** 20} MiB` : undefined);
    const errors = problem && (await this.workspace.run(`cat ${ERRORS}`, { timeoutMs: 60_000, keepBytes: KEEP_BYTES }));
    return {
      problem,
      output: await scannerOf(this.step).mask(outputOf(ran.result) + (errors ? outputOf(errors) : "")),
    };
  }

  async #run(
    script: string,
    variables: ReleaseVariables,
    { timeoutMs = this.#timeoutFor(variables), input }: RunOptions,
  ): Promise<{ result: CommandResult; problem?: string }> {
    await this.enter(variables);
    const options = { timeoutMs, keepBytes: KEEP_BYTES, input: input === undefined ? undefined : Buffer.from(input) };
    const result = await this.workspace.run(script, options);
    return { result, problem: problemOf(result, timeoutMs) };
  }

  #timeoutFor({ WAGGLE_UNIT: name }: ReleaseVariables): number {
    const config = configOf(this.step.run);
    return toMs((name && unitNamed(config, name).timeout) || (config.timeout ?? RELEASE_DEFAULTS.timeout));
  }
}

export function withExcerpt(text: string, output: string): string {
  return paragraphs(text, excerpt(output, EXCERPT_CHARS).trim());
}

export function storeText({ bus, run }: Step, text: string): Promise<string> {
  return bus.blobs.add(`${run.id}/text`, Buffer.from(text));
}

function problemOf({ exitCode, timedOut, excess }: CommandResult, timeoutMs: number): string | undefined {
  if (excess) return `was killed, because it ${excess.text}`;
  if (timedOut) return `did not end within ${formatMs(timeoutMs)}`;
  return exitCode === 0 ? undefined : `exited with ${exitCode}`;
}
