import * as z from "zod";
import { outputOf, quote } from "../../schemas/command.ts";
import type { Workspace } from "../agent.ts";
import { ToolError } from "./tool.ts";

const MAX_FILE_BYTES = 32 * 1024 * 1024;
export const QUICK_SCRIPT = { timeoutMs: 60_000, isOurs: true };
const EXIT = { missing: 3, folder: 4, special: 5 };

export const FilePath = z.string().min(1);

/**
 * Files are read and written by commands in the sandbox, so these tools can reach just what `bash` can, whatever
 * links there are. Returns null if there is no such file.
 */
export async function readFile(workspace: Workspace, path: string): Promise<Buffer | null> {
  const script = `${locate(workspace, path)}
    [ -e "$file" ] || exit ${EXIT.missing}
    [ -d "$file" ] && { ls -Ap "$file" | head -n 100; exit ${EXIT.folder}; }
    [ -f "$file" ] || exit ${EXIT.special}
    exec head -c ${MAX_FILE_BYTES + 1} "$file"`;
  const result = await workspace.run(script, { ...QUICK_SCRIPT, keepBytes: MAX_FILE_BYTES });
  if (result.exitCode === EXIT.missing) return null;
  if (result.exitCode === EXIT.folder) throw new ToolError(`${path} is a folder. It holds:\n${outputOf(result)}`);
  if (result.exitCode === EXIT.special) throw new ToolError(`${path} is not a regular file.`);
  if (result.exitCode !== 0) throw new ToolError(`Cannot read ${path}: ${outputOf(result).slice(-500)}`);
  if (result.skippedBytes)
    throw new ToolError(`${path} is over ${MAX_FILE_BYTES / 2 ** 20} MiB. Use bash on parts of it.`);
  return result.head;
}

/** Writes in place, which keeps the mode and any link. Returns a warning if a new file would not be delivered. */
export async function writeFile(workspace: Workspace, path: string, input: Buffer): Promise<string> {
  const script = `${locate(workspace, path)}
    [ -e "$file" ] && exec cat > "$file"
    mkdir -p "\${file%/*}/" && cat > "$file" || exit
    git check-ignore -q "$file" 2>/dev/null && echo " Git ignores this path, so it will not be delivered."
    exit 0`;
  const result = await workspace.run(script, { ...QUICK_SCRIPT, keepBytes: 1000, input });
  if (result.exitCode !== 0)
    throw new ToolError(`Cannot write ${path}: ${outputOf(result).replace(/^\w+: line \d+: /gm, "")}`);
  return outputOf(result).trimEnd();
}

export function noSuchFile(path: string): ToolError {
  return new ToolError(`There is no file ${path}. Find it with search, or with \`git ls-files\` in bash.`);
}

/** Sets `$file`. In a run started in a subfolder, a path from the root, as git prints them, is understood too. */
export function locate({ dir }: Pick<Workspace, "dir">, path: string): string {
  const asGiven = `file=${quote(path.startsWith("/") ? path : `./${path.replace(/^\.\//, "")}`)}`;
  if (!dir || !path.startsWith(`${dir}/`)) return asGiven;
  return `${asGiven}; [ -e ${quote(`./${dir}`)} ] || file=${quote(`.${path.slice(dir.length)}`)}`;
}
