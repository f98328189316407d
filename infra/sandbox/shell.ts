import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { closeSync, constants, fstatSync, openSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { Socket } from "node:net";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { CommandOptions, CommandResult } from "../../schemas/command.ts";
import { packagePath } from "../system/home.ts";
import { Capture } from "./capture.ts";
import type { Confinement, Place, Sandbox } from "./sandbox.ts";

const STOP_GRACE_MS = 5000;

interface Running {
  /** The command's pipe exists. */
  opened(): void;
  fail(error: Error): void;
}

/**
 * One sandbox that lasts, and the way to run commands in it; `supervisor.sh` is the other end. Whatever is inside
 * can write to the exchange folder, so nothing there is opened through a link or read as a file.
 */
export class Shell {
  readonly #running = new Map<number, Running>();
  readonly #pipes = new Set<Socket>();
  readonly #ended: Promise<unknown>;
  #failure: Error | undefined;
  #count = 0;

  private constructor(
    private readonly child: ChildProcessWithoutNullStreams,
    private readonly exchange: string,
  ) {
    let complaint = "";
    child.stdin.on("error", () => {});
    child.stderr.on("data", (text) => {
      complaint = (complaint + text).slice(-2000);
    });
    createInterface(child.stdout).on("line", (line) => this.#running.get(Number(line))?.opened());
    this.#ended = new Promise((resolve) => child.on("close", resolve).on("error", resolve)).then((cause) => {
      this.#failure = new Error(`The sandbox has ended: ${complaint.trim() || cause}`);
      for (const running of this.#running.values()) running.fail(this.#failure);
    });
  }

  static async start(sandbox: Sandbox, confinement: Confinement, exchange: Place, cwd: string): Promise<Shell> {
    const supervisor = readFileSync(packagePath("infra/sandbox/supervisor.sh"), "utf8").replace(/^\s*#.*\n/gm, "");
    const inside = sandbox.relocates ? exchange.target : exchange.source;
    const [file, ...args] = await sandbox.wrap(["bash", "--norc", "-c", supervisor, "waggle", inside], confinement);
    return new Shell(spawn(file, args, { cwd, env: confinement.env, detached: true }), exchange.source);
  }

  /** Returns when the command's shell exits. On a timeout or an abort, all that it started is killed first. */
  async run(command: string, options: CommandOptions, signal?: AbortSignal): Promise<CommandResult> {
    signal?.throwIfAborted();
    if (this.#failure) throw this.#failure;
    const number = ++this.#count;
    const file = (ending: string): string => join(this.exchange, `${number}.${ending}`);
    try {
      writeFileSync(file("sh"), command.replaceAll("\0", ""), { flag: "wx" });
      if (options.input) writeFileSync(file("in"), options.input, { flag: "wx" });
      const result = await this.#supervise(number, file("out"), options, signal);
      signal?.throwIfAborted();
      return result;
    } finally {
      this.#running.delete(number);
      for (const ending of ["sh", "in", "out"]) rmSync(file(ending), { force: true });
    }
  }

  async close(): Promise<void> {
    this.child.stdin.end();
    const impatience = setTimeout(() => this.child.kill("SIGKILL"), STOP_GRACE_MS);
    await this.#ended;
    clearTimeout(impatience);
    for (const pipe of this.#pipes) pipe.destroy();
  }

  async #supervise(
    number: number,
    pipe: string,
    options: CommandOptions,
    signal?: AbortSignal,
  ): Promise<CommandResult> {
    const mark = randomBytes(16).toString("hex");
    const capture = new Capture(mark, options.keepBytes);
    let timedOut = false;
    let impatience: NodeJS.Timeout | undefined;
    const stop = (): void => {
      this.child.stdin.write(`stop ${number} ${mark}\n`);
      impatience ??= setTimeout(() => this.child.kill("SIGKILL"), STOP_GRACE_MS * 4);
    };
    const timer = setTimeout(() => {
      timedOut = true;
      stop();
    }, options.timeoutMs);
    signal?.addEventListener("abort", stop);
    try {
      await new Promise<void>((resolve, fail) => {
        const opened = (): void => void this.#listen(pipe, capture).then(resolve, fail);
        this.#running.set(number, { opened, fail });
        this.child.stdin.write(`start ${number} ${mark}\n`);
      });
    } finally {
      clearTimeout(timer);
      clearTimeout(impatience);
      signal?.removeEventListener("abort", stop);
    }
    const result = capture.result();
    // A killed command closes its pipe while the supervisor may still be at its strays, and it does one thing at a time.
    if (impatience) await this.run(":", { timeoutMs: STOP_GRACE_MS * 4, keepBytes: 0 });
    return { ...result, timedOut, exitCode: timedOut ? null : result.exitCode };
  }

  /** Resolves at the command's end, and goes on draining the pipe for whatever the command left running. */
  async #listen(path: string, capture: Capture): Promise<void> {
    const { O_RDONLY, O_RDWR, O_NOFOLLOW, O_NONBLOCK } = constants;
    // Until the greeting shows that the command has the pipe open, this keeps it from looking closed.
    let keeper: number | undefined = openSync(path, O_RDWR | O_NOFOLLOW | O_NONBLOCK);
    const release = (): void => {
      if (keeper !== undefined) closeSync(keeper);
      keeper = undefined;
    };
    try {
      if (!fstatSync(keeper).isFIFO()) throw new Error(`${path} is not a pipe.`);
      const pipe = new Socket({ fd: openSync(path, O_RDONLY | O_NOFOLLOW | O_NONBLOCK), writable: false });
      this.#pipes.add(pipe);
      await new Promise<void>((resolve) => {
        const take = (chunk: Buffer): void => {
          const output = keeper !== undefined && chunk[0] === 0x2e ? chunk.subarray(1) : chunk;
          release();
          if (!capture.take(output)) return;
          pipe.off("data", take).resume();
          resolve();
        };
        pipe.on("data", take).on("error", () => {});
        pipe.on("close", () => {
          this.#pipes.delete(pipe);
          resolve();
        });
      });
    } finally {
      release();
    }
  }
}
