import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import type { Facts } from "../../schemas/cache.ts";
import type { Variables } from "../../schemas/provider.ts";
import { isProgram, realPathOr } from "../system/files.ts";
import { quietly } from "../system/quietly.ts";
import { managerFolders, searchPath, VERSION_VARIABLES } from "./toolchains.ts";

const PROGRAMS = ["node", "python3", "go", "cargo", "java", "ruby", "php", "cc"];
/** Where version managers keep what they have installed, and which is the default. */
const VERSION_FOLDERS = ["versions", "toolchains", "installs"];

/**
 * What set-up's result may depend on in this machine. It links to toolchains by their paths, and a size tells two
 * releases at one path apart. The rest of the PATH, the machine's name and the worker's home do not count.
 */
export function machineFacts(env: Variables, command: string): Facts {
  const release = quietly(() => readFileSync("/etc/os-release", "utf8")) ?? "";
  const system = ["ID", "VERSION_ID"].flatMap((name) => release.match(`(?:^|\n)${name}="?([^"\n]*)`)?.[1] ?? []);
  const commands = [...command.matchAll(/(?:^|[;&|({\n])\s*([\w.+-]+)/g)].map(([, name = ""]) => name);
  const facts: [string, string | undefined][] = [
    ["system", [process.platform, process.arch, ...system].join(" ")],
    ...[...new Set([...PROGRAMS, ...commands])].map((name): [string, string | undefined] => [
      `program ${name}`,
      identify(name, env),
    ]),
    ...managerFolders(env).map(([name, folder]): [string, string] => [`versions in ${name}`, versionsIn(folder)]),
    ...[...VERSION_VARIABLES, "JAVA_HOME"].map((name): [string, string | undefined] => [`variable ${name}`, env[name]]),
  ];
  return Object.fromEntries(facts.filter((fact): fact is [string, string] => Boolean(fact[1])));
}

function identify(program: string, env: Variables): string | undefined {
  const paths = searchPath(env).map((folder) => join(folder, program));
  const found = paths.find((path) => existsSync(path) && isProgram(path));
  return found && `${realPathOr(found)}, ${statSync(found).size} bytes`;
}

function versionsIn(manager: string): string {
  if (!existsSync(manager)) return "";
  const installed = VERSION_FOLDERS.flatMap((name) => quietly(() => readdirSync(join(manager, name))) ?? []);
  return [...installed.sort(), quietly(() => readFileSync(join(manager, "version"), "utf8")) ?? ""].join(" ").trim();
}
