import { createServer, type Socket } from "node:net";
import { posix } from "node:path";
import { type CommandResult, outputOf, quote } from "../../schemas/command.ts";
import type { Sandbox } from "../sandbox/sandbox.ts";
import { listenIn } from "../sandbox/sockets.ts";
import { removeFolder } from "../system/files.ts";
import type { Home } from "../system/home.ts";
import { makeScratch } from "../system/scratch.ts";
import { ownCommand } from "../workspace/programs.ts";
import type { Needs, Quarters } from "../workspace/quarters.ts";
import type { Outfit } from "./outfit.ts";

const INSIDE = "/waggle/lines";
const COPYING = { timeoutMs: 60_000, keepBytes: 1000 };
const COMPLAINT_BYTES = 64_000;
/** What is inside must not use up the worker's files. */
const MOST_CONNECTIONS = 16;

/** Where an outside agent is put. */
export interface Lodging {
  home: Home;
  sandbox: Sandbox;
  /** Ends the wait for its start. */
  signal?: AbortSignal;
  admit(needs: Needs): Promise<Quarters>;
}

/** An outside agent's program in its sandbox, with two lines to the worker. `infra/inside/relay.ts` is their other end. */
export interface Launched {
  quarters: Quarters;
  /** Its input and output. */
  line: Promise<Socket>;
  /** What it runs to get a line to Waggle's tools. */
  toolsCommand: string[];
  /** Has what it printed as errors. */
  ended: Promise<CommandResult>;
  close(): Promise<void>;
}

export async function launch(
  { home, sandbox, admit }: Lodging,
  { command, files, access, ignore }: Outfit,
  timeoutMs: number,
  serveTools: (socket: Socket) => void,
): Promise<Launched> {
  const folder = makeScratch(home);
  const relay = (name: string): string[] => [
    ...ownCommand(sandbox, "relay"),
    `${sandbox.relocates ? INSIDE : folder}/${name}`,
  ];
  const undo = [() => removeFolder(folder)];
  const close = async (): Promise<void> => undo.pop()?.().finally(close);
  try {
    let connected: (socket: Socket) => void = () => {};
    const line = new Promise<Socket>((resolve) => (connected = resolve));
    undo.push(await listen(folder, "acp", connected));
    undo.push(await listen(folder, "tools", serveTools));
    const quarters = await admit({ ignore, access: { ...access, places: [{ source: folder, target: INSIDE }] } });
    undo.push(quarters.leave);
    for (const [path, input] of files) await copyHome(quarters, path, input);
    const start = `exec ${[...relay("acp"), ...command].map(quote).join(" ")}`;
    const ended = quarters.run(start, { timeoutMs, keepBytes: COMPLAINT_BYTES });
    ended.catch(() => {});
    return { quarters, line, toolsCommand: relay("tools"), ended, close };
  } catch (error) {
    await close();
    throw error;
  }
}

/** Returns the way to stop. */
async function listen(folder: string, name: string, take: (socket: Socket) => void): Promise<() => Promise<void>> {
  const sockets = new Set<Socket>();
  const server = createServer((socket) => {
    sockets.add(socket.on("error", () => {}).on("close", () => sockets.delete(socket)));
    take(socket);
  });
  server.maxConnections = MOST_CONNECTIONS;
  const release = await listenIn(folder, name, server);
  return async () => {
    for (const socket of sockets) socket.destroy();
    await new Promise((resolve) => server.close(resolve)).finally(release);
  };
}

/** From inside, because set-up may have left links in the home. */
async function copyHome(quarters: Quarters, path: string, input: Buffer): Promise<void> {
  const script = `cd && mkdir -p -- ${quote(posix.dirname(path))} && umask 077 && cat > ${quote(`./${path}`)}`;
  const result = await quarters.run(script, { ...COPYING, input });
  if (result.exitCode !== 0) throw new Error(`Cannot copy ~/${path} into the sandbox: ${outputOf(result)}`);
}
