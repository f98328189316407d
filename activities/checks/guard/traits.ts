import type { FileChange } from "../../../schemas/change.ts";
import { isTestCode, languageOf } from "../../../schemas/source-paths.ts";
import { changesDependencies } from "./audit.ts";
import { namesDeclaredIn } from "./breaking.ts";
import { variablesIn } from "./configuration.ts";
import { migrationHazard } from "./operations.ts";

/** Lines that hold nothing to run. */
const INERT = /^\s*(?:[{}()[\];,]*|(?:\/\/|#|\/?\*).*)\s*$/;

/** What the guard needs of one file's change. */
export interface Traits extends Pick<FileChange, "path" | "oldPath"> {
  /** The added lines of the project's own code, apart from comments and brackets. */
  codeLines: number[];
  /** The environment variables that it reads and did not read before. */
  variables: string[];
  /** The public names that it has lost and gained. */
  withdrawn: string[];
  declared: string[];
  hazard?: string;
  changesDependencies: boolean;
}

export function traitsOf(change: FileChange): Traits {
  const { path, oldPath, addedLines } = change;
  const codeIn = (name: string, text: string | null): string => (languageOf(name) && !isTestCode(name) && text) || "";
  const [before, after] = [codeIn(oldPath, change.before), codeIn(path, change.after)];
  const lines = after.split("\n");
  const [had, has] = [namesDeclaredIn(oldPath, before), namesDeclaredIn(path, after)];
  return {
    path,
    oldPath,
    codeLines: addedLines.filter((line) => !INERT.test((lines[line - 1] ?? "").slice(0, 200))),
    variables: without(variablesIn(after), variablesIn(before)),
    withdrawn: without(had, has),
    declared: without(has, had),
    hazard: migrationHazard(change),
    changesDependencies: changesDependencies(change),
  };
}

function without(names: string[], others: string[]): string[] {
  const known = new Set(others);
  return [...new Set(names)].filter((name) => !known.has(name));
}
