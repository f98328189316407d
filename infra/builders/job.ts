import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { BuilderConfig, ImageConfig } from "../../schemas/build-config.ts";
import type { BaseImage, BuiltImage } from "../../schemas/built.ts";
import { quote } from "../../schemas/command.ts";
import { RunFailure } from "../../schemas/failure.ts";
import type { Network } from "../../schemas/network.ts";
import { shelfOf } from "../outputs/content.ts";
import { gather } from "../outputs/gather.ts";
import type { Place } from "../sandbox/sandbox.ts";
import type { Granted } from "../secrets/references.ts";
import { findOnPath, removeFolder, scratchName } from "../system/files.ts";
import type { Workspace } from "../workspace/workspace.ts";
import { authFileOf, type Logins } from "./credentials.ts";
import type { Dockerfile } from "./dockerfile.ts";
import { type Image, readImage, rootOfLayout } from "./image.ts";

/** One image, to be built from a workspace's files. */
export interface Job {
  name: string;
  image: ImageConfig;
  dockerfile: Dockerfile;
  config: BuilderConfig;
  workspace: Workspace;
  /** That of the RUN steps. */
  network: Network;
  /** The values of the image's secrets, in the variables that `secretFlags` names. */
  granted: Granted;
  /** Runs a command, and returns its output or fails the build. `what` begins a sentence about it. */
  run(workspace: Workspace, what: string, command: string): Promise<string>;
}

export interface Builder {
  readonly kind: BuiltImage["builder"];
  /** Comes before any of the build's own commands. `layers` are the digests of the bases' unpacked layers. */
  prepare(): Promise<{ bases: BaseImage[]; layers: string[] }>;
  build(mostBytes: number): Promise<Image>;
  /** Comes only once the secrets check has passed. */
  sendCache(): Promise<void>;
}

/** A folder of the builder's own, with these files. Once a Dockerfile's steps have run, the host keeps out of it. */
export function makePlace({ folder }: Workspace, target: string, files: Record<string, string | undefined>): Place {
  const source = join(folder, scratchName());
  mkdirSync(source);
  for (const [name, text] of Object.entries(files))
    if (text !== undefined) writeFileSync(join(source, name), text, { mode: 0o600 });
  return { source, target, writable: true };
}

/** Lends a folder with `config.json` in it, for a sandbox in which no code of the repository runs. */
export async function withLogins<T>(
  workspace: Workspace,
  logins: Logins,
  use: (place: Place) => Promise<T>,
): Promise<T> {
  const place = makePlace(workspace, "/waggle/logins", { "config.json": authFileOf(logins) });
  try {
    return await use(place);
  } finally {
    await workspace.stop();
    await removeFolder(place.source);
  }
}

export function secretVariables({ secrets = {} }: ImageConfig): Record<string, string> {
  return Object.fromEntries(Object.values(secrets).map((reference, index) => [`WAGGLE_SECRET_${index}`, reference]));
}

export function secretFlags({ secrets = {} }: ImageConfig): string[] {
  return Object.keys(secrets).flatMap((id, index) => ["--secret", `id=${id},env=WAGGLE_SECRET_${index}`]);
}

/** Goes to the context, unless that is a link which leads out of the repository's files. */
export function enterContext({ workspace, image: { context = "." } }: Job): string {
  const isInside = `[[ $PWD/ = "$(cd -P ${quote(workspace.root)} && pwd)"/* ]]`;
  return `cd -P ${quote(`./${context}`)} && ${isInside} || { echo "The context is no folder of the repository."; exit 1; }`;
}

export function findBuilder({ site }: Workspace, program: string, fix: string): string {
  const path = findOnPath(program, site.home.env.PATH);
  if (!path) throw new RunFailure("setup", `${program} is not on the worker's PATH. ${fix}`);
  return path;
}

/** Takes the image in a folder: an OCI layout, or a manifest with its blobs beside it. */
export async function takeImage({ workspace }: Job, desk: Place, from: string, mostBytes: number): Promise<Image> {
  const gathered = await gather(workspace, { from, globs: ["image"], mostBytes, places: [desk] });
  const files = gathered.flatMap((output) => output.files);
  const [index, manifest] = ["index", "manifest"].map((name) =>
    files.find(({ path }) => path === `image/${name}.json`),
  );
  try {
    return await readImage(shelfOf(files), index ? await rootOfLayout(index) : (manifest?.sha256 ?? "a manifest"));
  } catch (error) {
    const why = error instanceof Error && error.name === "Error" ? ` ${error.message}` : "";
    throw new RunFailure("build", `What the builder left is no image.${why}`);
  }
}
