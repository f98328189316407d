import { existsSync, readdirSync, statSync } from "node:fs";
import { basename, join } from "node:path";
import { Refusal } from "../../schemas/failure.ts";
import { isStage } from "../../schemas/pipeline-rules.ts";
import { FrontMatter, type RoleDefinition } from "../../schemas/role.ts";
import { paragraphs } from "../../schemas/text.ts";
import { packagePath } from "../system/home.ts";
import { readTextFile } from "./config-files.ts";
import { parseConfig } from "./parse-config.ts";

export const ROLES_FOLDER = ".waggle/roles";
const MAX_ROLE_BYTES = 64 * 1024;
const MOST_ROLES = 200;
const ROLE_NAME = /^[a-z][\w-]{0,39}$/i;

export type Roles = Record<string, RoleDefinition>;

interface RoleFile extends FrontMatter {
  path: string;
  prompt: string;
}

/** Waggle's own roles, with those in `folder` added or laid over them. */
export function readRoles(folder?: string): Roles {
  const builtIn = readFolder(packagePath("agents/roles"));
  const own = folder ? readFolder(folder) : new Map<string, RoleFile>();
  const files = new Map([
    ...builtIn,
    ...[...own].map(([name, file]) => [name, laidOver(file, builtIn.get(name))] as const),
  ]);
  const roles = Object.fromEntries([...files].map(([name, file]) => [name, resolved(file, files)]));
  for (const [name, { path }] of own) {
    const original = builtIn.get(name);
    assertFit(path, roles[name] as RoleDefinition, original && resolved(original, builtIn));
  }
  return roles;
}

/** The paths of the roles in a folder, which may be missing. */
export function roleFiles(folder: string): string[] {
  if (!existsSync(folder) || !statSync(folder).isDirectory()) return [];
  const names = readdirSync(folder).filter((name) => /^[^.].*\.md$/i.test(name) && !/^readme\.md$/i.test(name));
  if (names.length > MOST_ROLES) throw new Refusal(`${folder} has over ${MOST_ROLES} roles. Remove some.`);
  return names.sort().map((name) => join(folder, name));
}

function readFolder(folder: string): Map<string, RoleFile> {
  return new Map(roleFiles(folder).map((path) => [nameOf(path), readRoleFile(path)]));
}

function nameOf(path: string): string {
  const name = basename(path).slice(0, -".md".length);
  if (!ROLE_NAME.test(name) || isStage(name) || name in Object.prototype || name === "summarizer") {
    throw new Refusal(
      `${path}: a role's name is one word of up to 40 letters, digits and dashes, and no stage's. Rename the file.`,
    );
  }
  return name;
}

function readRoleFile(path: string): RoleFile {
  const text = readTextFile(path, MAX_ROLE_BYTES).replace(/\r\n?/g, "\n");
  const [, frontMatter = "", prompt = text] = text.match(/^(\s*---[ \t]*\n(?:.*?\n)??)---[ \t]*(?:\n|$)(.*)$/s) ?? [];
  if (!frontMatter && /^\s*---/.test(text)) throw new Refusal(`${path}:1: the front matter has no closing "---".`);
  return { ...parseConfig(frontMatter, path, FrontMatter), path, prompt: prompt.trim() };
}

function laidOver(file: RoleFile, original: RoleFile | undefined): RoleFile {
  return { ...original, ...file, prompt: file.prompt || original?.prompt || "" };
}

function resolved(file: RoleFile, files: Map<string, RoleFile>, depth = 0): RoleDefinition {
  const { path, name: _, extends: parentName, when, ...own } = file;
  const parentFile = parentName === undefined ? undefined : files.get(parentName);
  if (parentName !== undefined && !parentFile)
    throw new Refusal(`${path}: there is no role "${parentName}" to extend.`);
  if (depth > files.size) throw new Refusal(`${path}: roles extend each other in a circle.`);
  const parent = parentFile && resolved(parentFile, files, depth + 1);
  const result = own.result ?? parent?.result ?? (own.access === "write" ? "work" : "findings");
  const defaults = { tier: "medium", access: result === "work" ? "write" : "read" } as const;
  const role = {
    ...defaults,
    ...parent,
    ...own,
    result,
    when: [when ?? []].flat(),
    prompt: paragraphs(parent?.prompt, own.prompt),
  };
  // No reviewer changes what it judges.
  return result === "findings" && role.access === "write" ? { ...role, access: "read" } : role;
}

function assertFit(path: string, role: RoleDefinition, original: RoleDefinition | undefined): void {
  if (!role.prompt) throw new Refusal(`${path} has no prompt. Write it below the front matter.`);
  if (original && role.result !== original.result) {
    throw new Refusal(`${path}: its stage needs "result: ${original.result}" of this role. Leave the key out.`);
  }
  if ((original?.access === "write" || role.result === "work") && role.access !== "write") {
    throw new Refusal(`${path}: this role changes files, so it needs "access: write".`);
  }
}
