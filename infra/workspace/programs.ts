import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { quote } from "../../schemas/command.ts";
import type { Place, Sandbox } from "../sandbox/sandbox.ts";
import { packagePath } from "../system/home.ts";

/** Without these, the scripts by which distributions start Chromium fail. */
const BROWSER_SETTINGS = ["/etc/chromium.d", "/etc/chromium/chromium.conf"];

/** The command for one of Waggle's own programs, whose sources are in `infra/inside/`. */
export function ownProgram(sandbox: Pick<Sandbox, "relocates">, name: string): string {
  return `NODE_OPTIONS= ${ownCommand(sandbox, name).map(quote).join(" ")}`;
}

/** The same, as a program and its arguments. */
export function ownCommand({ relocates }: Pick<Sandbox, "relocates">, name: string): string[] {
  const [node = "", folder = ""] = programPlaces().map(({ source, target }) => (relocates ? target : source));
  return [node, join(folder, `${name}.js`)];
}

/** What every sandbox has, so that they run whatever the project is written in. */
export function programPlaces(): Place[] {
  const playwright = createRequire(packagePath("package.json")).resolve("playwright-core/package.json");
  return [
    { source: process.execPath, target: "/waggle/node" },
    { source: packagePath("dist/inside"), target: "/waggle/inside" },
    { source: dirname(playwright), target: "/waggle/node_modules/playwright-core" },
    ...BROWSER_SETTINGS.filter(existsSync).map((path) => ({ source: path, target: path })),
  ];
}
