import { execFileSync, spawn } from "node:child_process";
import {
  closeSync,
  copyFileSync,
  existsSync,
  openSync,
  readdirSync,
  readFileSync,
  statSync,
  truncateSync,
} from "node:fs";
import { dirname } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import * as z from "zod";
import { Refusal } from "../../schemas/failure.ts";
import type { Variables } from "../../schemas/provider.ts";
import { quietly } from "./quietly.ts";

const LOG_BYTES = 20_000_000;

/** Ids are used again, so a process is known by its id and the moment it started. */
export const ProcessMark = z.object({ pid: z.number(), started: z.string() });
export type ProcessMark = z.infer<typeof ProcessMark>;

export function startDetached(program: string, args: string[], env: Variables, log: string): ProcessMark {
  trimLog(log);
  const output = openSync(log, "a", 0o600);
  const child = spawn(program, args, { cwd: dirname(log), env, detached: true, stdio: ["ignore", output, output] });
  closeSync(output);
  child.on("error", () => {}).unref();
  if (child.pid === undefined) throw new Refusal(`Cannot start ${program}. Check that it runs on this machine.`);
  return { pid: child.pid, started: startOf(child.pid) ?? "" };
}

/** It is emptied and not moved, because processes have it open. */
export function trimLog(log: string): void {
  if (!existsSync(log) || statSync(log).size <= LOG_BYTES) return;
  copyFileSync(log, `${log}.old`);
  truncateSync(log);
}

export function isAlive(mark: ProcessMark | null | undefined): boolean {
  return !!mark && startOf(mark.pid) === mark.started;
}

export function signal(mark: ProcessMark, name: NodeJS.Signals): void {
  try {
    if (isAlive(mark)) process.kill(mark.pid, name);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "ESRCH") throw error;
  }
}

/** For a child that was started `detached`. If bubblewrap alone is killed as it starts, its own child waits for ever. */
export function killGroup({ pid }: { pid?: number }, name: NodeJS.Signals = "SIGKILL"): void {
  if (pid) quietly(() => process.kill(-pid, name));
}

/** Asks the process to end, and kills it if it has not after `graceMs`. */
export async function stop(mark: ProcessMark, name: NodeJS.Signals, graceMs: number): Promise<void> {
  signal(mark, name);
  if (await eventually(() => !isAlive(mark), graceMs)) return;
  signal(mark, "SIGKILL");
  await eventually(() => !isAlive(mark), 5000);
}

export async function eventually(condition: () => boolean | Promise<boolean>, timeoutMs: number): Promise<boolean> {
  for (const deadline = Date.now() + timeoutMs; Date.now() < deadline; await sleep(20)) {
    if (await condition()) return true;
  }
  return false;
}

/** When a live process started. One that has ended and has not been collected counts as gone. */
export function startOf(pid: number): string | undefined {
  try {
    const [state, started] = process.platform === "linux" ? fromProc(pid) : fromPs(pid);
    return state && !/^[ZX]/.test(state) ? started : undefined;
  } catch {
    return undefined;
  }
}

function fromProc(pid: number): (string | undefined)[] {
  const stat = readFileSync(`/proc/${pid}/stat`, "utf8");
  const fields = stat.slice(stat.lastIndexOf(")") + 2).split(" ");
  return [fields[0], `${readFileSync("/proc/sys/kernel/random/boot_id", "utf8").trim()}/${fields[19]}`];
}

function fromPs(pid: number): (string | undefined)[] {
  const line = execFileSync("/bin/ps", ["-o", "stat=,lstart=", "-p", String(pid)], { encoding: "utf8", env: {} });
  const [state, ...started] = line.trim().split(/\s+/);
  return [state, started.join(" ")];
}

/** Linux only. Some kernels do not list a process's children, and then every process is looked at. */
export function firstChildOf(parent: number): number | undefined {
  const isChild = (pid: string): boolean => {
    try {
      return new RegExp(`\\) . ${parent} [^)]*$`).test(readFileSync(`/proc/${pid}/stat`, "latin1"));
    } catch {
      return false;
    }
  };
  try {
    return Number.parseInt(readFileSync(`/proc/${parent}/task/${parent}/children`, "latin1"), 10) || undefined;
  } catch {
    return Number(readdirSync("/proc").find(isChild)) || undefined;
  }
}
