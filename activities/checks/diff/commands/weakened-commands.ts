import { posix } from "node:path";
import { foldersAbove } from "../../../../infra/project/manifests.ts";
import type { FileChange } from "../../../../schemas/change.ts";
import { isFixture } from "../../../../schemas/source-paths.ts";
import type { Problem } from "../problem.ts";
import { type Files, isShellScript, MAKEFILES, stepsOf } from "./steps.ts";
import { weakening } from "./weakening.ts";

/** Compares what each check would run before and after the change, as far as the changed files show it. */
export function weakenedCommands(changes: FileChange[], checkCommands: string[]): Problem[] {
  const defining = changes.filter(definesCommands);
  const before: Files = new Map(
    defining.flatMap((change) => (change.before === null ? [] : [[change.oldPath, change.before]])),
  );
  const after: Files = new Map(defining.flatMap(contentsAfter));
  const renames = new Map(
    changes.filter(({ status }) => status === "renamed").map(({ oldPath, path }) => [oldPath, path]),
  );
  const problems = new Map<string, Problem>();
  // Checks may run in a subfolder, or in every package of a workspace.
  const folders = [...before.keys()].flatMap((path) => foldersAbove(posix.dirname(path)));
  for (const folder of new Set(folders.map((each) => each || "."))) {
    const scripts = [...before.keys()].filter((path) => posix.dirname(path) === folder && isTestScript(path));
    const commands = [...checkCommands, "npm test", "make test", ...scripts.map((path) => `./${posix.basename(path)}`)];
    const moved = (target: string): string =>
      posix.relative(folder, renames.get(posix.join(folder, target)) ?? posix.join(folder, target)) || target;
    for (const command of commands) {
      const found = weakening(stepsOf(command, folder, before), stepsOf(command, folder, after), moved);
      for (const { path, what } of found) {
        const message = `The test command was weakened: ${what}. Restore the command and make the code pass it.`;
        const removal = after.has(path) ? {} : { removal: true as const };
        problems.set(path + what, { path, message, blocking: true, ...removal });
      }
    }
  }
  return [...problems.values()];
}

function definesCommands({ oldPath, before, after }: FileChange): boolean {
  if (isFixture(oldPath)) return false;
  return (
    ["package.json", ...MAKEFILES].includes(posix.basename(oldPath)) || isShellScript(oldPath, before ?? after ?? "")
  );
}

/** A file that moved is also judged in its old place, unless it left the root, where checks would miss it. */
function contentsAfter({ path, oldPath, after }: FileChange): [string, string][] {
  if (after === null) return [];
  const followed =
    isShellScript(path, after) || (oldPath.includes("/") && posix.basename(path) === posix.basename(oldPath));
  return (followed ? [path, oldPath] : [path]).map((place) => [place, after]);
}

/** An unchanged package.json or Makefile may call it, which the diff cannot show. */
function isTestScript(path: string): boolean {
  return /^(?:run[_-]?)?tests?(?:\.(?:ba)?sh)?$/.test(posix.basename(path));
}
