import { asScript, type CommandResult, outputOf } from "../../schemas/command.ts";
import { toMs } from "../../schemas/duration.ts";
import { Violation } from "../../schemas/page.ts";
import { DEFAULT_PORT, DEFAULT_SERVE_TIMEOUT, type Probe, type Serve } from "../../schemas/probe.ts";
import { LEFT } from "../../schemas/probe-rules.ts";
import { DEFAULT_CHECK_TIMEOUT } from "../../schemas/project-config.ts";
import type { ProbeOrder } from "../inside/probes/order.ts";
import { ownProgram } from "./programs.ts";
import type { Workspace } from "./workspace.ts";

const KEEP_BYTES = 2 * 1024 * 1024;
const APP_LOG_BYTES = 8000;
const MAX_SCREENSHOT_BYTES = 3 * 1024 * 1024;
const MAX_SCAN_BYTES = 16 * 1024;
const PNG = Buffer.from("89504e470d0a1a0a", "hex");

export interface Probed {
  result: CommandResult;
  /** The result is that of Waggle's own program, whose last line is the verdict. */
  isOurs?: boolean;
  /** Standard error, where the result has only standard output. */
  errors?: string;
  appLog?: string;
  screenshot?: Buffer;
  phoneScreenshot?: Buffer;
  violations?: Violation[];
}

/** Runs a check's command, or carries out a probe. `url` is what its paths are relative to. */
export async function runProbe(workspace: Workspace, probe: Probe, url?: string): Promise<Probed> {
  const timeoutMs = toMs(probe.timeout ?? DEFAULT_CHECK_TIMEOUT);
  if (probe.run) return runCommand(workspace, probe.run, probe.expect, timeoutMs);
  const result = await order(workspace, { probe, url }, timeoutMs);
  return { result, isOurs: true, ...(probe.steps && (await takeSights(workspace))) };
}

/** The same, once the app is up. It runs for as long as the sandbox does. */
export async function runServed(workspace: Workspace, probe: Probe, serve: Serve): Promise<Probed> {
  const [url, timeoutMs] = [servedVariables(serve).WAGGLE_URL, toMs(serve.timeout ?? DEFAULT_SERVE_TIMEOUT)];
  // An app may put itself in the background, so only a failure counts as its end.
  const start = `{ bash -c "$app" && sleep 86400; } >"$TMPDIR/waggle-app.log" 2>&1 </dev/null & echo $!`;
  const options = { timeoutMs, keepBytes: 100, input: Buffer.from(asScript(serve.run)) };
  const app = Number(outputOf(await workspace.run(`app=$(cat); ${start}`, options)));
  const up = await order(workspace, { app, url, ready: serve.ready, timeoutMs }, 2 * timeoutMs);
  const probed = up.exitCode === 0 ? await runProbe(workspace, probe, url) : { result: up, isOurs: true };
  const log = await workspace.run('cat "$TMPDIR/waggle-app.log"', { timeoutMs, keepBytes: APP_LOG_BYTES });
  return { ...probed, appLog: outputOf(log) };
}

export function servedVariables({ port = DEFAULT_PORT }: Serve): { PORT: string; WAGGLE_URL: string } {
  return { PORT: String(port), WAGGLE_URL: `http://localhost:${port}` };
}

/** A warning is no part of the output that is compared as a whole. */
async function runCommand(
  workspace: Workspace,
  command: string,
  expect: Probe["expect"],
  timeoutMs: number,
): Promise<Probed> {
  const options = { timeoutMs, keepBytes: KEEP_BYTES };
  if (expect?.output === undefined && !expect?.json) return { result: await workspace.run(asScript(command), options) };
  const result = await workspace.run(`exec 2>"$TMPDIR/waggle-errors"; ${asScript(command)}`, options);
  return { result, errors: outputOf(await workspace.run('cat "$TMPDIR/waggle-errors"', options)) };
}

function order(workspace: Workspace, what: ProbeOrder, timeoutMs: number): Promise<CommandResult> {
  const input = Buffer.from(JSON.stringify(what));
  return workspace.run(ownProgram(workspace.site.sandbox, "probe"), { timeoutMs, keepBytes: KEEP_BYTES, input });
}

async function takeSights(
  workspace: Workspace,
): Promise<Pick<Probed, "screenshot" | "phoneScreenshot" | "violations">> {
  const asPng = (bytes?: Buffer): Buffer | undefined =>
    bytes?.subarray(0, PNG.length).equals(PNG) ? bytes : undefined;
  return {
    screenshot: asPng(await takeFile(workspace, LEFT.desktop)),
    phoneScreenshot: asPng(await takeFile(workspace, LEFT.phone)),
    violations: violationsIn(await takeFile(workspace, LEFT.scan, MAX_SCAN_BYTES)),
  };
}

async function takeFile(
  workspace: Workspace,
  name: string,
  maxBytes = MAX_SCREENSHOT_BYTES,
): Promise<Buffer | undefined> {
  const file = `"$TMPDIR/${name}"`;
  const bytes = await workspace.chore(`if [ -f ${file} ]; then head -c ${maxBytes} ${file}; rm ${file}; fi`);
  return bytes.length < maxBytes ? bytes : undefined;
}

function violationsIn(scan: Buffer | undefined): Violation[] | undefined {
  try {
    return Violation.array().parse(JSON.parse(String(scan)));
  } catch {
    return undefined;
  }
}
