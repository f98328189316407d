import { openSandbox, type Sandbox } from "../../infra/sandbox/sandbox.ts";
import { weaknessOf } from "../../infra/sandbox/walls.ts";
import type { Home } from "../../infra/system/home.ts";
import { type Trial, tryWalls } from "../../infra/workspace/try-walls.ts";
import { messageOf } from "../../schemas/failure.ts";
import type { HomeConfig } from "../../schemas/home-config.ts";
import { SandboxProfile } from "../../schemas/network.ts";
import { say } from "../output/print.ts";
import type { Seen } from "./examine.ts";

const KINDS: Trial["kind"][] = ["visible", "writable", "reachable"];

/** Starts the sandbox under each profile and tries its walls. Only the profile in use decides the status. */
export async function trySandbox(home: Home, config: HomeConfig): Promise<Seen<Sandbox | undefined>> {
  if (config.sandbox === "none") {
    const detail = `Off: commands run with your own rights, files and network. To turn it on, remove "sandbox: none" from ${home.config}.`;
    return { value: await openSandbox(home, config, say), status: "warning", detail };
  }
  const inUse = config.sandboxProfile ?? "strict";
  const seen = await tryProfile(home, config);
  if (process.platform !== "linux") return seen;
  const lines = [`${inUse} (in use): ${seen.detail}`];
  for (const sandboxProfile of SandboxProfile.options.filter((name) => name !== inUse)) {
    const { detail, value } = await tryProfile(home, { ...config, sandboxProfile });
    lines.push(`${sandboxProfile}: ${detail === seen.detail ? "the same" : value ? detail : detail.split("\n")[0]}`);
  }
  return { ...seen, detail: lines.join("\n") };
}

async function tryProfile(home: Home, config: HomeConfig): Promise<Seen<Sandbox | undefined>> {
  try {
    const sandbox = await openSandbox(home, config, say);
    return judge(sandbox, await tryWalls({ home, config, sandbox }));
  } catch (error) {
    return { value: undefined, status: "failed", detail: messageOf(error) };
  }
}

function judge(sandbox: Sandbox, trials: Trial[]): Seen<Sandbox> {
  const { kind, overlays, lacks } = sandbox;
  const surprises = trials.filter(({ succeeded, isMeant }) => succeeded !== isMeant);
  // Seatbelt's walls are known to be lower.
  const faults = surprises.filter(({ wall }) => kind === "bubblewrap" && !(wall && lacks.includes(wall)));
  const lines = [
    ...KINDS.map((each) => summary(each, trials)),
    ...(lacks.length ? [`weaker than strict: ${weaknessOf(lacks)}`] : []),
    ...faults.map(
      ({ kind, what, succeeded }) =>
        `WRONG: ${what} must ${succeeded ? "not " : ""}be ${kind}. Check sandboxReadable and WAGGLE_BWRAP_BIN.`,
    ),
  ];
  const start = `${kind} starts, ${overlays ? "with overlays" : "without overlays, so each workspace is a copy"}`;
  const status = faults.length ? "failed" : surprises.length || lacks.length ? "warning" : "ok";
  return { value: sandbox, status, detail: [start, ...lines].join("\n  ") };
}

function summary(kind: Trial["kind"], trials: Trial[]): string {
  const those = (succeeded: boolean): string =>
    trials.flatMap((trial) => (trial.kind === kind && trial.succeeded === succeeded ? trial.what : [])).join(", ");
  return `${kind}: ${those(true) || "nothing"}${those(false) && `; not ${those(false)}`}`;
}
