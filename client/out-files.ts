import { accessSync, constants, existsSync, readFileSync, statSync } from "node:fs";
import { basename, dirname } from "node:path";
import { isOnThisMachine } from "../infra/git/mirror.ts";
import { sha256Of } from "../infra/system/files.ts";
import { messageOf, Refusal } from "../schemas/failure.ts";
import type { OutFile } from "../schemas/out-file.ts";
import type { RunState } from "../schemas/run-state.ts";
import type { Client } from "./client.ts";
import { writeFiles } from "./write-files.ts";

/** Refuses, before anything is paid for, an absolute path that could not be written. */
export function outFileAt(path: string): OutFile {
  let nearest = path;
  while (!existsSync(nearest)) nearest = dirname(nearest);
  try {
    const isThere = nearest === path;
    const isFit = isThere ? statSync(path).isFile() : statSync(nearest).isDirectory();
    if (!isFit) throw new Error(`${nearest} is not a ${isThere ? "file" : "folder"}`);
    accessSync(nearest, constants.W_OK);
    return { path, was: digestOf(path) };
  } catch (error) {
    throw new Refusal(`Cannot write to ${path}: ${messageOf(error)}. Give --out another path.`);
  }
}

/** Any command that follows the run to its end does this, so a file that has changed since the run began is left alone. */
export async function writeOut(client: Client, state: RunState, { path, was }: OutFile, text: string): Promise<void> {
  if (!isOnThisMachine(state.repository)) return;
  const now = digestOf(path);
  if (now === sha256Of(text)) return;
  if (now !== undefined && now !== was)
    return client.say(`${path} has changed since the run began, and is left as it is.`);
  await writeFiles(dirname(path), { [basename(path)]: text });
  client.say(`Wrote ${path}`);
}

function digestOf(path: string): string | undefined {
  return existsSync(path) && statSync(path).isFile() ? sha256Of(readFileSync(path)) : undefined;
}
