import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { type CommandOptions, type CommandResult, quote } from "../../schemas/command.ts";
import type { Contact } from "../../schemas/network.ts";
import { removeFolder } from "../system/files.ts";
import { makeScratch } from "../system/scratch.ts";
import { Cell } from "./cell.ts";
import { type Access, type Ground, layOut, pathInside } from "./interior.ts";

/** What an outside agent needs of its sandbox. */
export interface Needs {
  access: Access;
  /** Patterns for its own files, which are no part of the work. */
  ignore: string[];
}

/** A sandbox with an outside agent's network and credentials. */
export interface Quarters {
  root: string;
  /** Where commands start. */
  cwd: string;
  run(command: string, options: CommandOptions): Promise<CommandResult>;
  contacts(): Contact[];
  /** Set-up has run again, and a new sandbox has taken the place of this one. */
  isGone(): boolean;
  /** Ends every process in it. */
  leave(): Promise<void>;
}

/** Quarters with none of the repository's files. */
export async function emptyQuarters(site: Omit<Ground, "repository">, { access }: Needs): Promise<Quarters> {
  const { home, config, sandbox, run } = site;
  const ground = { home, config, sandbox, run, repository: { objectFolders: [] } };
  const folder = makeScratch(home);
  const checkout = join(folder, "checkout");
  mkdirSync(checkout, { recursive: true });
  const interior = layOut(ground, folder, { checkout, files: [], home: [] }, true);
  const cell = await Cell.start(ground, interior, folder, access).catch(async (error) => {
    await removeFolder(folder);
    throw error;
  });
  const root = pathInside(ground, interior.files);
  return {
    root,
    cwd: root,
    run: (command, options) => cell.run(`cd ${quote(root)} || exit; ${command}`, options),
    contacts: () => cell.contacts,
    isGone: () => false,
    leave: () => cell.close().finally(() => removeFolder(folder)),
  };
}
