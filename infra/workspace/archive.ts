import { spawn } from "node:child_process";
import { createWriteStream, mkdirSync } from "node:fs";
import { delimiter, join } from "node:path";
import type { Readable, Writable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { createGunzip, createGzip } from "node:zlib";
import { MOST_PACKED_BYTES, MOST_UNPACKED_BYTES } from "../../schemas/cache.ts";
import { formatBytes } from "../../schemas/size.ts";
import { findToolchains } from "../sandbox/toolchains.ts";
import { limitsOf } from "../sandbox/watchdog.ts";
import { KnownSecrets } from "../secrets/known.ts";
import { realPathOr, removeFolder } from "../system/files.ts";
import { killGroup } from "../system/processes.ts";
import { makeScratch } from "../system/scratch.ts";
import type { Site } from "./site.ts";

const TIMEOUT_MS = 30 * 60_000;
const FOLDERS = ["files", "home"];

type Host = Pick<Site, "home" | "config" | "sandbox">;
type Stage = (chunks: AsyncIterable<Buffer>) => AsyncGenerator<Buffer>;

/** Why a layer can never be an archive. */
export class Unfit extends Error {
  override readonly name = "Unfit";
}

/** Writes a layer's `files` and `home` to a file, unless they are too large or hold one of the secrets. */
export function packLayer(host: Host, layer: string, file: string, secrets: string[]): Promise<void> {
  // Build tools go by times, and only this format keeps them exactly.
  return withTar(host, layer, ["--create", "--format=posix"], ({ stdin, stdout }, signal) => {
    stdin.end();
    const [unpacked, packed] = [atMost(MOST_UNPACKED_BYTES, "unpacked"), atMost(MOST_PACKED_BYTES, "packed")];
    return pipeline(stdout, unpacked, without(secrets), createGzip({ level: 1 }), packed, createWriteStream(file), {
      signal,
    });
  });
}

export function unpackLayer(
  host: Host,
  archive: AsyncIterable<Buffer>,
  layer: string,
  stop?: AbortSignal,
): Promise<void> {
  for (const name of FOLDERS) mkdirSync(join(layer, name));
  // With --ignore-zeros it reads to the very end, so that every part is checked.
  const flags = ["--extract", "--ignore-zeros", "--no-same-owner", "--no-same-permissions"];
  const feed = ({ stdin, stdout }: Pipes, signal: AbortSignal): Promise<void> => {
    stdout.resume();
    return pipeline(
      archive,
      atMost(MOST_PACKED_BYTES, "packed"),
      createGunzip(),
      atMost(MOST_UNPACKED_BYTES, "unpacked"),
      stdin,
      { signal },
    );
  };
  return withTar(host, layer, flags, feed, stop);
}

interface Pipes {
  stdin: Writable;
  stdout: Readable;
}

/** tar runs in a sandbox that has the two folders and no network, so no name or link in an archive leads anywhere. */
async function withTar(
  { home, config, sandbox }: Host,
  layer: string,
  flags: string[],
  pump: (pipes: Pipes, signal: AbortSignal) => Promise<void>,
  stop?: AbortSignal,
): Promise<void> {
  const scratch = makeScratch(home);
  const hidden = [realPathOr(home.root)];
  const { path, readable } = findToolchains(home.env, hidden);
  const writable = flags.includes("--extract");
  const places = FOLDERS.map((name) => ({ source: join(layer, name), target: `/layer/${name}`, writable }));
  const confinement = {
    places,
    readable,
    hidden,
    scratch,
    network: false,
    limits: limitsOf(config),
    env: { PATH: path.join(delimiter) },
  };
  const [file, ...args] = await sandbox.wrap(
    ["tar", ...flags, "--file=-", "--directory=/layer", ...FOLDERS],
    confinement,
  );
  const signal = AbortSignal.any([AbortSignal.timeout(TIMEOUT_MS), ...(stop ? [stop] : [])]);
  const options = { env: confinement.env, signal, killSignal: "SIGKILL", detached: true } as const;
  const tar = spawn(file, args, options).on("error", () => {});
  let complaint = "";
  tar.stdin.on("error", () => {});
  tar.stderr.on("data", (text) => {
    complaint = (complaint + text).slice(0, 300);
  });
  const ended = new Promise((resolve) => tar.on("close", resolve));
  try {
    await pump(tar, signal);
    if ((await ended) !== 0) throw new Error(`tar failed: ${complaint.trim()}`);
  } finally {
    if (tar.exitCode === null) killGroup(tar);
    for (const pipe of [tar.stdin, tar.stdout, tar.stderr]) pipe.destroy();
    await ended;
    await removeFolder(scratch);
  }
}

function atMost(limit: number, when: string): Stage {
  return async function* (chunks) {
    let bytes = 0;
    for await (const chunk of chunks) {
      bytes += chunk.length;
      if (bytes > limit) throw new Unfit(`it is over ${formatBytes(limit)} ${when}`);
      yield chunk;
    }
  };
}

function without(secrets: string[]): Stage {
  const known = new KnownSecrets().add(secrets);
  const { longest } = known;
  return async function* (chunks) {
    let overlap: Buffer = Buffer.alloc(0);
    for await (const chunk of chunks) {
      if (longest) {
        const bytes = Buffer.concat([overlap, chunk]);
        if (!known.find(bytes.toString()).next().done)
          throw new Unfit("it holds a granted secret or a registry's password");
        overlap = bytes.subarray(-longest);
      }
      yield chunk;
    }
  };
}
