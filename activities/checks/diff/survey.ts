import type { Roles } from "../../../infra/config/roles.ts";
import { globMatcher } from "../../../infra/policy/globs.ts";
import type { FileChange } from "../../../schemas/change.ts";
import { isTestCode, languageOf } from "../../../schemas/source-paths.ts";

const LINE_CHARS = 300;

const INTERFACE_FILE = /(^|\/)(openapi|swagger)[^/]*\.(json|ya?ml)$|\.(proto|graphql|schema\.json)$/;
/** A line that declares something for others to use: an export, a public name, a flag or a route. */
const DECLARATION =
  /^\s*(export\b|(module\.)?exports\b|pub\s|public\s|(async\s+)?def\s+(?!_)|class\s+[A-Z]|func\s+(\([^)]*\)\s*)?[A-Z]|type\s+[A-Z]|__all__)|["'`]--[a-z]|\.(get|post|put|patch|delete|route)\(\s*["'`]\//;

/** The roles whose `when` matches a changed path. It may be written from the root or from the folder `dir`. */
export function reviewersFor(paths: string[], roles: Roles, dir: string): string[] {
  const isCalledIn = ({ result, when }: Roles[string]): boolean =>
    result === "findings" && paths.some(globMatcher(when, dir));
  return Object.keys(roles).filter((name) => roles[name] && isCalledIn(roles[name]));
}

export function changesSurface({ path, before, after }: FileChange): boolean {
  if (INTERFACE_FILE.test(path)) return true;
  if (!languageOf(path) || isTestCode(path)) return false;
  const surfaceOf = (text: string | null): string =>
    (text ?? "")
      .split("\n")
      .filter((line) => DECLARATION.test(line.slice(0, LINE_CHARS)))
      .map((line) => line.trim())
      .sort()
      .join("\n");
  return surfaceOf(before) !== surfaceOf(after);
}
