import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { closeSync, constants, fstatSync, openSync, readFileSync, unlinkSync, writeFileSync } from "node:fs";
import { Socket } from "node:net";
import { join } from "node:path";
import { createInterface } from "node:readline";
import type { CommandOptions, CommandResult, Excess } from "../../schemas/command.ts";
import { packagePath } from "../system/home.ts";
import { killGroup } from "../system/processes.ts";
import { quietly } from "../system/quietly.ts";
import { Capture } from "./capture.ts";
import { Inmates } from "./inmates.ts";
import type { CommandLine, Confinement, Place, Sandbox } from "./sandbox.ts";

const STOP_GRACE_MS = 5000;
const PURGE_AGAIN_MS = 1000;

interface Running {
  /** The command's pipe exists. */
  opened(): void;
  fail(error: Error): void;
}

/** Where a sandbox is on the host. All that it can write to is in `folder`. */
interface Grounds {
  exchange: Place;
  cwd: string;
  folder: string;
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
  /** Why everything was killed, until a command has told of it. */
  #excess: Excess | undefined;
  #purgedAt = 0;
  #purging: Promise<void> | undefined;
  readonly #inmates: Inmates;

  private constructor(
    private readonly child: ChildProcessWithoutNullStreams,
    private readonly exchange: string,
    sandbox: Sandbox,
  ) {
    this.#inmates = new Inmates(sandbox, child.pid ?? 0);
    let complaint = "";
    child.stdin.on("error", () => {});
    child.stderr.on("data", (text) => {
      complaint = (complaint + text).slice(-2000);
    });
    createInterface(child.stdout).on("line", (line) => {
      this.#inmates.areWalledIn = true;
      this.#running.get(Number(line))?.opened();
    });
    this.#ended = new Promise((resolve) => child.on("close", resolve).on("error", resolve)).then((cause) => {
      this.#failure = new Error(`The sandbox has ended: ${complaint.trim() || cause}`);
      for (const running of this.#running.values()) running.fail(this.#failure);
    });
  }

  static async start(sandbox: Sandbox, confinement: Confinement, { exchange, cwd, folder }: Grounds): Promise<Shell> {
    const { limits } = confinement;
    const supervisor = readFileSync(packagePath("infra/sandbox/supervisor.sh"), "utf8").replace(/^\s*#.*\n/gm, "");
    const inside = sandbox.relocates ? exchange.target : exchange.source;
    const isBubblewrap = sandbox.kind === "bubblewrap";
    const abilities = [
      isBubblewrap ? String(limits.threads) : "",
      isBubblewrap && !sandbox.lacks.includes("proc") ? "yes" : "",
    ];
    const command: CommandLine = ["bash", "--norc", "-c", supervisor, "waggle", inside, ...abilities];
    const [file, ...args] = await sandbox.wrap(command, confinement);
    const shell = new Shell(spawn(file, args, { cwd, env: confinement.env, detached: true }), exchange.source, sandbox);
    for (const [name, value] of Object.entries(confinement.given ?? {}))
      shell.child.stdin.write(`give\n${name}=${value.replaceAll("\0", "")}\0`);
    const processes = (): string[] => shell.#inmates.folders();
    void shell.#ended.then(sandbox.watchdog.watch({ limits, folder, processes, killAll: (why) => shell.#purge(why) }));
    return shell;
  }

  /** Returns when the command's shell exits. On a timeout or an abort, all that it started is killed first. */
  async run(command: string, options: CommandOptions, signal?: AbortSignal): Promise<CommandResult> {
    await this.#purging;
    signal?.throwIfAborted();
    if (this.#failure) throw this.#failure;
    const number = ++this.#count;
    const file = (ending: string): string => join(this.exchange, `${number}.${ending}`);
    try {
      writeFileSync(file("sh"), command.replaceAll("\0", ""), { flag: "wx" });
      if (options.input) writeFileSync(file("in"), options.input, { flag: "wx" });
      const result = await this.#supervise(number, file("out"), options, signal);
      signal?.throwIfAborted();
      return { ...result, excess: this.#takeExcess() };
    } finally {
      this.#running.delete(number);
      for (const ending of ["sh", "out", ...(options.input ? ["in"] : [])]) quietly(() => unlinkSync(file(ending)));
    }
  }

  async close(): Promise<void> {
    await this.#inmates.kill();
    this.child.stdin.end();
    const impatience = setTimeout(() => killGroup(this.child), STOP_GRACE_MS);
    await this.#ended;
    clearTimeout(impatience);
    for (const pipe of this.#pipes) pipe.destroy();
  }

  #purge(excess: Excess): void {
    if (this.#excess && Date.now() < this.#purgedAt + PURGE_AGAIN_MS) return;
    [this.#excess, this.#purgedAt] = [excess, Date.now()];
    this.child.stdin.write("purge\n");
    this.#purging = this.#inmates.kill();
  }

  #takeExcess(): Excess | undefined {
    const excess = this.#excess;
    this.#excess = undefined;
    return excess;
  }

  async #supervise(
    number: number,
    pipe: string,
    options: CommandOptions,
    signal?: AbortSignal,
  ): Promise<CommandResult> {
    const mark = randomBytes(16).toString("hex");
    const capture = new Capture(mark, options.keepBytes);
    const elders = this.#inmates.list();
    let timedOut = false;
    let impatience: NodeJS.Timeout | undefined;
    const stop = (): void => {
      this.child.stdin.write(`stop ${number} ${mark}\n`);
      impatience ??= setTimeout(() => killGroup(this.child), STOP_GRACE_MS * 4);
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
        this.child.stdin.write(`start ${number} ${mark} ${options.isOurs ? "ours" : ""}\n`);
      });
    } finally {
      clearTimeout(timer);
      clearTimeout(impatience);
      signal?.removeEventListener("abort", stop);
    }
    const result = capture.result();
    if (impatience) await this.#inmates.kill(elders);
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
