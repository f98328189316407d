import { type ChildProcess, execFile, spawn } from "node:child_process";
import type { Variables } from "../../schemas/provider.ts";

/** From about this size, a fork costs a process more than a short program takes to run. */
const LARGE_PROCESS_BYTES = 150 * 2 ** 20;

export interface Launch {
  file: string;
  args: string[];
  /** Default: the root. */
  cwd?: string;
  env: Variables;
  input?: string | Uint8Array;
  timeoutMs?: number;
  /** It is ended once it has printed this much, which is no error. */
  enoughBytes?: number;
}

export interface Exit {
  stdout: Buffer;
  stderr: Buffer;
  /** Set unless it exited with 0. `code` is the exit code, or the system's name for why it did not start. */
  error?: { code?: string | number | null; message: string };
}

let launcher: Launcher | undefined;

/** Runs a program to its end. A large process has a small one start it, as a fork copies the whole address space. */
export function launch(job: Launch): Promise<Exit> {
  if (process.memoryUsage.rss() < LARGE_PROCESS_BYTES) return runProgram(execFile, job);
  if (!launcher?.isAlive) launcher = new Launcher();
  return launcher.run(job);
}

/** Its source is also the launcher's, so it may use nothing from outside itself. */
function runProgram(start: typeof execFile, job: Launch): Promise<Exit> {
  const { file, args, cwd = "/", env, input = "", timeoutMs: timeout, enoughBytes } = job;
  const options = { cwd, env, timeout, encoding: "buffer", maxBuffer: enoughBytes ?? 2 ** 30 } as const;
  return new Promise((resolve) => {
    const child = start(file, args, options, (error, stdout, stderr) => {
      const hasFailed = error && stdout.length !== enoughBytes;
      resolve({ stdout, stderr, error: hasFailed ? { code: error.code, message: error.message } : undefined });
    });
    child.stdin?.on("error", () => {}).end(input);
  });
}

const LAUNCHER = `const { execFile } = require("node:child_process");
process.on("SIGINT", () => {}).on("SIGTERM", () => {}).on("disconnect", () => process.exit());
process.on("message", ({ id, job }) =>
  (${runProgram})(execFile, job).then((exit) => process.send({ id, exit }), ({ message }) => process.send({ id, message })));`;

/** It ends with its parent, and keeps that alive only while a program runs. */
class Launcher {
  isAlive = true;
  readonly #child: ChildProcess;
  readonly #waiting = new Map<number, { resolve(exit: Exit): void; reject(error: Error): void }>();
  #count = 0;

  constructor() {
    this.#child = spawn(process.execPath, ["-e", LAUNCHER], {
      cwd: "/",
      env: {},
      stdio: ["ignore", "ignore", "ignore", "ipc"],
      serialization: "advanced",
    });
    this.#child.unref();
    this.#child.on("message", (reply: { id: number; exit?: Exit; message?: string }) => this.#settle(reply));
    for (const event of ["error", "disconnect"]) this.#child.on(event, () => this.#end());
  }

  run(job: Launch): Promise<Exit> {
    return new Promise((resolve, reject) => {
      this.#waiting.set(++this.#count, { resolve, reject });
      this.#child.channel?.ref();
      this.#child.send({ id: this.#count, job });
    });
  }

  #settle({ id, exit, message }: { id: number; exit?: Exit; message?: string }): void {
    const waiting = this.#waiting.get(id);
    this.#waiting.delete(id);
    if (this.#waiting.size === 0) this.#child.channel?.unref();
    if (exit) waiting?.resolve(exit);
    else waiting?.reject(new Error(message));
  }

  #end(): void {
    this.isAlive = false;
    for (const id of this.#waiting.keys()) this.#settle({ id, message: "The process that starts programs has ended." });
  }
}
