import { mkdir } from "node:fs/promises";
import { join, posix } from "node:path";
import * as z from "zod";
import type { Output } from "../../schemas/built.ts";
import { RunFailure } from "../../schemas/failure.ts";
import { oneLine } from "../../schemas/text.ts";
import type { Place } from "../sandbox/sandbox.ts";
import { scratchName, sha256Of } from "../system/files.ts";
import { pathInside, SEALED } from "../workspace/interior.ts";
import { ownProgram } from "../workspace/programs.ts";
import type { Workspace } from "../workspace/workspace.ts";
import { type Content, fileContent } from "./content.ts";

const MOST = { outputs: 200, files: 50_000 };

export interface GatherOrder {
  from: string;
  to: string;
  globs: string[];
  most: typeof MOST & { bytes: number };
}

/** The sandbox wrote it, so no path in it may lead out of the folder that `--out` names. */
const SafePath = z
  .string()
  .max(1000)
  .refine((path) => path.split("/").every((part) => !/^(\.{0,2}|\.git)$|\p{Cc}/iu.test(part)));
const Listing = z.object({
  outputs: z
    .array(z.object({ path: SafePath, files: z.array(z.object({ path: SafePath, isExecutable: z.boolean() })) }))
    .max(MOST.outputs),
});
export type Listing = z.infer<typeof Listing>;

export interface GatheredFile extends Content {
  path: string;
  isExecutable: boolean;
}

export interface Gathered extends Output {
  files: GatheredFile[];
}

interface Wanted extends Pick<GatherOrder, "from" | "globs"> {
  mostBytes: number;
  places?: Place[];
}

/** Ends all that runs in the workspace, and takes copies of what matches. They last as long as the workspace's folder. */
export async function gather(
  workspace: Workspace,
  { from, globs, mostBytes, places = [] }: Wanted,
): Promise<Gathered[]> {
  const { site } = workspace;
  const tray = { source: join(workspace.folder, scratchName()), target: "/waggle/outputs", writable: true };
  await mkdir(tray.source);
  await workspace.restart({ ...SEALED, places: [...places, tray] });
  const order: GatherOrder = { from, globs, to: pathInside(site, tray), most: { ...MOST, bytes: mostBytes } };
  const printed = await workspace.chore(ownProgram(site.sandbox, "gather"), {
    input: Buffer.from(JSON.stringify(order)),
  });
  await workspace.stop();

  const used = { files: 0, bytes: 0 };
  const gathered: Gathered[] = [];
  for (const output of listingIn(printed).outputs) {
    const files: GatheredFile[] = [];
    for (const file of output.files) {
      site.signal.throwIfAborted();
      const content = await fileContent(join(tray.source, String(used.files++)), mostBytes - used.bytes);
      const isWithin = `${file.path}/`.startsWith(`${output.path}/`);
      if (!content || !isWithin) throw ungathered(`${file.path} changed while it was copied`);
      used.bytes += content.bytes;
      files.push({ ...file, ...content });
    }
    gathered.push({ ...describe(output.path, files), files });
  }
  return gathered;
}

function listingIn(printed: Buffer): Listing {
  const answer = JSON.parse(printed.toString());
  if (/ENOSPC/.test(answer.problem)) throw new Error("No space left on device for the outputs.");
  if (answer.problem) throw ungathered(String(answer.problem));
  const listing = Listing.safeParse(answer).data;
  if (!listing) throw ungathered("a path among them has .git or a control character in it, or is the whole folder");
  return listing;
}

function describe(path: string, files: GatheredFile[]): Output {
  const [first] = files;
  if (!first) throw ungathered(`${path} is an empty folder`);
  if (first.path === path) return { path, kind: "file", sha256: first.sha256, bytes: first.bytes };
  const lines = files
    .toSorted((a, b) => Buffer.compare(Buffer.from(a.path), Buffer.from(b.path)))
    .map((file) => `${file.sha256}  ${posix.relative(path, file.path)}\n`);
  return { path, kind: "folder", sha256: sha256Of(lines.join("")), bytes: bytesOf(files) };
}

export function bytesOf(some: { bytes: number }[]): number {
  return some.reduce((sum, { bytes }) => sum + bytes, 0);
}

function ungathered(why: string): RunFailure {
  return new RunFailure("build", `The outputs cannot be taken: ${oneLine(why, 500)}.`);
}
