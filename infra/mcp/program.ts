import { type ChildProcessWithoutNullStreams, spawn } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { delimiter, isAbsolute, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { type JSONRPCMessage, ReadBuffer, serializeMessage, type Transport } from "@modelcontextprotocol/client";
import type { McpServerConfig } from "../../schemas/outside-config.ts";
import { searchPath } from "../sandbox/toolchains.ts";
import { isWithin, realPathOr, removeFolder, scratchName } from "../system/files.ts";
import type { Home } from "../system/home.ts";
import { killGroup } from "../system/processes.ts";

const STOP_GRACE_MS = 2000;
const COMPLAINT_CHARS = 64_000;
/** The worker holds the other end of file 3, so that closes when it dies, however it dies. */
const WITH_A_GUARD = `(trap '' TERM; read -r _ <&3; kill -s TERM 0; sleep 2; kill -s KILL 0) >/dev/null 2>&1 &
exec "$@" 3<&-`;

/**
 * An MCP server's process. It runs outside the sandbox, so it is kept from all that a repository could have written:
 * it starts in an empty folder, which is its home too, and no folder of `repository` is on its PATH. The library's
 * own transport passes on more of the worker's variables, and leaves the server's children running.
 */
export class ServerProgram implements Transport {
  onmessage: Transport["onmessage"];
  onclose: Transport["onclose"];
  onerror: Transport["onerror"];
  /** The end of what it has printed as errors. */
  complaint = "";
  readonly #folder: string;
  #child: ChildProcessWithoutNullStreams | undefined;
  #ended: Promise<unknown> | undefined;
  #closing: Promise<void> | undefined;

  constructor(
    private readonly settings: McpServerConfig,
    private readonly home: Home,
    private readonly repository: string | undefined,
  ) {
    this.#folder = join(home.work, "spaces", scratchName());
  }

  async start(): Promise<void> {
    mkdirSync(this.#folder, { recursive: true });
    // npm would go on to the folders above, and Waggle's home may be in a project.
    writeFileSync(join(this.#folder, "package.json"), "{}\n");
    const args = ["-c", WITH_A_GUARD, "sh", ...(this.settings.command ?? []).map(String)];
    const stdio = ["pipe", "pipe", "pipe", "pipe"] as const;
    const child = spawn("/bin/sh", args, { cwd: this.#folder, env: this.#env(), detached: true, stdio: [...stdio] });
    const buffer = new ReadBuffer();
    this.#child = child;
    child.stdin.on("error", () => {});
    child.stderr.on("data", (text) => {
      this.complaint = (this.complaint + text).slice(-COMPLAINT_CHARS);
    });
    child.stdout.on("data", (chunk) => this.#read(buffer, chunk));
    this.#ended = new Promise((resolve) => child.on("exit", resolve).on("error", resolve));
    void this.#ended.then(() => this.close());
  }

  async send(message: JSONRPCMessage): Promise<void> {
    this.#child?.stdin.write(serializeMessage(message));
  }

  close(): Promise<void> {
    this.#closing ??= this.#stop().finally(() => this.onclose?.());
    return this.#closing;
  }

  /** It is asked first, as only it knows of a child that has left its group, such as a browser. */
  async #stop(): Promise<void> {
    const child = this.#child;
    const signalAll = (name: NodeJS.Signals) => child && killGroup(child, name);
    const patience = () => sleep(STOP_GRACE_MS, undefined, { ref: false });
    child?.stdin.end();
    signalAll("SIGTERM");
    await Promise.race([this.#ended, patience()]);
    signalAll("SIGKILL");
    if (child && !child.stderr.closed)
      await Promise.race([new Promise((resolve) => child.stderr.on("close", resolve)), patience()]);
    for (const stream of child?.stdio ?? []) stream?.destroy();
    await removeFolder(this.#folder).catch(() => {});
  }

  #read(buffer: ReadBuffer, chunk: Buffer): void {
    try {
      buffer.append(chunk);
      for (let message = buffer.readMessage(); message; message = buffer.readMessage()) this.onmessage?.(message);
    } catch {
      this.complaint += "\nIt sent a message that is too large, or is not of the protocol.";
      void this.close();
    }
  }

  #env(): Record<string, string> {
    const { settings, home, repository } = this;
    const isTrusted = (folder: string): boolean =>
      isAbsolute(folder) && !(repository && isWithin(realPathOr(folder), realPathOr(repository)));
    return Object.fromEntries([
      ["PATH", searchPath(home.env).filter(isTrusted).join(delimiter)],
      ["HOME", this.#folder],
      ...Object.entries(settings.env ?? {}).map(([name, value]) => [name, String(value)]),
      ...(settings.credentials ?? []).map((name) => [name, home.env[name]?.trim()]),
    ]);
  }
}
