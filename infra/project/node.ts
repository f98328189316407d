import * as z from "zod";
import { jsonIn } from "../../schemas/json.ts";
import type { Guess, Project } from "./detect.ts";

const Manifest = z.object({
  packageManager: z.string().catch(""),
  scripts: z.record(z.string(), z.unknown()).catch({}),
});

const LOCKFILES = {
  "pnpm-lock.yaml": "pnpm",
  "yarn.lock": "yarn",
  "package-lock.json": "npm",
  "npm-shrinkwrap.json": "npm",
};

/** A workspace package's lockfile is in a folder above it. */
const SEARCHED = ["", "../", "../../"];

export async function detectNode(project: Project): Promise<Guess | undefined> {
  if (!project.has("package.json")) return undefined;
  const { packageManager, scripts } = parseManifest(await project.read("package.json"));
  const { manager, isLocked } = managerOf(project, packageManager);
  const command = manager === "npm" || project.isInstalled(manager) ? manager : `corepack ${manager}`;

  const hasTests = typeof scripts.test === "string" && !/no test specified|^\s*$/.test(scripts.test);
  const advisory = ["lint", "typecheck"].filter((name) => scripts[name] && !runsFromTest(name, scripts));
  const checks = [
    ...advisory.map((name) => ({ name, run: `${command} run ${name}`, required: false })),
    { name: "test", run: `${command} test` },
  ];
  return {
    stack: "node",
    setup: `${command} ${install(manager, isLocked, project)}`,
    checks: hasTests ? checks : [],
  };
}

/** The package manager that the manifest's `packageManager` names, or else that of the nearest lockfile. */
export function managerOf(
  { has }: Pick<Project, "has">,
  packageManager: string,
): { manager: string; isLocked: boolean } {
  const locked = SEARCHED.flatMap((up) =>
    Object.entries(LOCKFILES).flatMap(([file, tool]) => (has(up + file) ? [tool] : [])),
  );
  const manager = packageManager.match(/^(npm|pnpm|yarn)@/)?.[1] ?? locked[0] ?? "npm";
  return { manager, isLocked: locked.includes(manager) };
}

function install(manager: string, isLocked: boolean, project: Project): string {
  if (manager === "npm") return isLocked ? "ci" : "install --no-package-lock";
  if (!isLocked) return "install";
  return manager === "yarn" && project.has(".yarnrc.yml") ? "install --immutable" : "install --frozen-lockfile";
}

function runsFromTest(name: string, scripts: Record<string, unknown>): boolean {
  return [scripts.pretest, scripts.test, scripts.posttest].some((script) => String(script).includes(name));
}

/** A manifest that is not JSON still makes this a Node project: set-up then says what is wrong with it. */
function parseManifest(text: string): z.infer<typeof Manifest> {
  return Manifest.safeParse(jsonIn(text)).data ?? { packageManager: "", scripts: { test: "unknown" } };
}
