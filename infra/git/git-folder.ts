import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { objectFormat } from "./git.ts";

/**
 * Files are checked out and committed byte for byte, whatever the repository's own attributes ask for. The encoding
 * is made unspecified, as Cargo refuses one that is unset.
 */
const NO_CONVERSIONS = "* -text -filter -ident !working-tree-encoding\n";

/** Writes a git folder with a detached head. It is quicker than `git init`, and takes nothing from a template. */
export function writeGitFolder(folder: string, head: string, files: Record<string, string | Buffer> = {}): void {
  const format = objectFormat(head);
  const config = [
    `[core]\nrepositoryformatversion = ${format === "sha1" ? 0 : 1}\nfilemode = true\nexcludesFile = /dev/null`,
    "[gc]\nauto = 0",
    format === "sha1" ? "" : `[extensions]\nobjectformat = ${format}\n`,
  ].join("\n");
  for (const empty of ["objects", "refs/heads", "hooks"]) mkdirSync(join(folder, empty), { recursive: true });
  for (const [name, content] of Object.entries({
    HEAD: `${head}\n`,
    config,
    "info/attributes": NO_CONVERSIONS,
    ...files,
  })) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
}
