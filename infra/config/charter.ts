import { existsSync } from "node:fs";
import { join } from "node:path";
import type { Charter } from "../../schemas/role.ts";
import { foldersAbove } from "../project/manifests.ts";
import { readTextFile } from "./config-files.ts";
import { ROLES_FOLDER, readRoles, roleFiles } from "./roles.ts";

export const SCOPE_FILE = "PROJECT.md";
const MAX_SCOPE_BYTES = 128 * 1024;

/** The nearest `PROJECT.md` and `.waggle/roles` in the working tree, from the folder `dir` up to the root. */
export function readCharter({ path, dir }: { path: string; dir: string }): Charter | undefined {
  const candidates = (name: string): string[] => foldersAbove(dir).map((folder) => join(path, folder, name));
  const scope = candidates(SCOPE_FILE).find(existsSync);
  const roles = candidates(ROLES_FOLDER).find((folder) => roleFiles(folder).length > 0);
  if (!scope && !roles) return undefined;
  return { project: scope ? readTextFile(scope, MAX_SCOPE_BYTES).trim() : "", roles: roles ? readRoles(roles) : {} };
}
