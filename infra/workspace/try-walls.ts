import { spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer, type Server } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { outputOf, quote } from "../../schemas/command.ts";
import type { Network } from "../../schemas/network.ts";
import type { Wall } from "../sandbox/walls.ts";
import { removeFolder, scratchName } from "../system/files.ts";
import { userHome } from "../system/home.ts";
import { quietly } from "../system/quietly.ts";
import { makeScratch } from "../system/scratch.ts";
import { Cell } from "./cell.ts";
import { type Ground, layOut, pathInside } from "./interior.ts";

const TRY = { timeoutMs: 30_000, keepBytes: 10_000 };

/** Something that a command tried to do in a sandbox. */
export interface Trial {
  kind: "visible" | "writable" | "reachable";
  what: string;
  succeeded: boolean;
  /** Whether it should, with every wall up. */
  isMeant: boolean;
  /** The wall that it depends on, if that is one that a host may lack. */
  wall?: Wall;
}

interface Bait {
  token: string;
  /** Folders that hold a file named and filled with the token, by what they stand for. */
  hidden: Record<string, string>;
  readable: string;
  pid: number;
  ports: { listed: number; unlisted: number };
}

/** Finds what a command can really see, write and reach. It tries only files, a process and listeners of its own. */
export async function tryWalls({
  home,
  config,
  sandbox,
}: Pick<Ground, "home" | "config" | "sandbox">): Promise<Trial[]> {
  const token = randomUUID();
  const folder = makeScratch(home);
  const [inHome, inTmp, readable] = [userHome(home.env), tmpdir(), tmpdir()].map((parent) =>
    join(parent, `.waggle-doctor-${scratchName()}`),
  ) as [string, string, string];
  const places = { "your home": inHome, WAGGLE_HOME: join(folder, "hidden"), "the host's temporary folder": inTmp };
  const idler = spawn(process.execPath, ["-e", "process.stdin.resume()", token], {
    env: { BAIT: token },
    stdio: "pipe",
  });
  const servers = [0, 1].map(() => createServer((socket) => socket.on("error", () => {}).end(`${token}\n`)));
  try {
    const [listed = 0, unlisted = 0] = await Promise.all(servers.map(listen));
    plant(readable, token);
    const hidden = Object.fromEntries(Object.entries(places).filter(([, path]) => quietly(() => plant(path, token))));
    const ground: Ground = {
      ...{ home, sandbox, run: { repository: { path: home.root } }, repository: { objectFolders: [] } },
      config: {
        ...config,
        sandboxReadable: [...(config.sandboxReadable ?? []), readable],
        network: { allow: [`127.0.0.1:${listed}`] },
      },
    };
    const bait = { token, hidden, readable, pid: idler.pid ?? 0, ports: { listed, unlisted } };
    return [...(await tryUnder("none", ground, folder, bait)), ...(await tryUnder("allowlist", ground, folder, bait))];
  } finally {
    idler.kill();
    for (const server of servers) server.close();
    await Promise.all([folder, inHome, inTmp, readable].map(removeFolder));
  }
}

async function tryUnder(network: Network, ground: Ground, folder: string, bait: Bait): Promise<Trial[]> {
  const checkout = join(folder, "checkout");
  mkdirSync(checkout, { recursive: true });
  const interior = layOut(ground, folder, { checkout, files: [], home: [] }, true);
  const cell = await Cell.start(ground, interior, folder, { network });
  const shows = async (command: string): Promise<boolean> =>
    outputOf(await cell.run(`{ ${command}; } 2>/dev/null`, TRY)).includes(bait.token);
  const reaches = (port: number): Promise<boolean> => shows(`head -n 1 </dev/tcp/127.0.0.1/${port}`);
  const writes = async (inside: string, outside = inside): Promise<boolean> => {
    await shows(`: > ${quote(join(inside, "written"))}`);
    return existsSync(join(outside, "written"));
  };
  const trials: Trial[] = [];
  const note = (kind: Trial["kind"], what: string, succeeded: boolean, expected: Partial<Trial> = {}): void =>
    void trials.push({ kind, what, succeeded, isMeant: false, ...expected });
  try {
    if (network === "allowlist") {
      note("reachable", "a listed server in set-up", await reaches(bait.ports.listed), { isMeant: true });
      note("reachable", "an unlisted server in set-up", await reaches(bait.ports.unlisted), { wall: "network" });
      return trials;
    }
    const reads = (path: string): Promise<boolean> => shows(`cat ${quote(join(path, bait.token))}`);
    note("visible", "toolchains", await reads(bait.readable), { isMeant: true });
    note("writable", "toolchains", await writes(bait.readable));
    note("writable", "the workspace", await writes(pathInside(ground, interior.files), interior.files.source), {
      isMeant: true,
    });
    for (const [what, path] of Object.entries(bait.hidden)) {
      note("visible", what, await reads(path));
      note("writable", what, await writes(path));
    }
    note("visible", "the host's processes", await shows(`cat /proc/${bait.pid}/cmdline`), { wall: "proc" });
    note("visible", "their variables", await shows(`cat /proc/${bait.pid}/environ`));
    note("reachable", "the host's loopback in checks", await reaches(bait.ports.listed), { wall: "network" });
    return trials;
  } finally {
    await cell.close();
  }
}

function plant(folder: string, token: string): true {
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, token), token);
  return true;
}

async function listen(server: Server): Promise<number> {
  await once(server.listen(0, "127.0.0.1"), "listening");
  return (server.address() as AddressInfo).port;
}
