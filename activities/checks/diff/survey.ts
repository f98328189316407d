import picomatch from "picomatch";
import type { Roles } from "../../../infra/config/roles.ts";
import type { FileChange } from "../../../schemas/change.ts";
import type { Survey } from "../../../schemas/work.ts";
import { isFixture, isTestCode, languageOf } from "./source/paths.ts";

const MOST_RISKY = 10;
const LINE_CHARS = 300;

const RULES =
  /(^|\/)(\.github\/workflows|\.circleci|\.waggle)\/|(^|\/)(\.gitlab-ci\.yml|Jenkinsfile|waggle\.yaml|PROJECT\.md|CODEOWNERS)$/;
const SENSITIVE =
  /(^|[/._-])(o?auth(n|z|entication|ori[sz]ation)?|login|passwords?|permissions?|security|crypto|secrets?|payments?|billing|migrations?|migrate)([/._-]|$)/i;
const PROSE = /\.(md|mdx|rst|txt|adoc)$/i;

const INTERFACE_FILE = /(^|\/)(openapi|swagger)[^/]*\.(json|ya?ml)$|\.(proto|graphql|schema\.json)$/;
/** A line that declares something for others to use: an export, a public name, a flag or a route. */
const DECLARATION =
  /^\s*(export\b|(module\.)?exports\b|pub\s|public\s|(async\s+)?def\s+(?!_)|class\s+[A-Z]|func\s+(\([^)]*\)\s*)?[A-Z]|type\s+[A-Z]|__all__)|["'`]--[a-z]|\.(get|post|put|patch|delete|route)\(\s*["'`]\//;

/** What a change calls for, by its paths and its lines. `when` may be written from the root or from the folder `dir`. */
export function surveyOf(changes: FileChange[], roles: Roles, dir: string): Survey {
  const paths = [...new Set(changes.flatMap(({ path, oldPath }) => [path, oldPath]))];
  const near = paths.filter((path) => dir && path.startsWith(`${dir}/`)).map((path) => path.slice(dir.length + 1));
  const isMatched = (globs: string[]): boolean => {
    const matches = picomatch(globs, { dot: true, nocase: true });
    return [...paths, ...near].some((path) => matches(path));
  };
  const reviewers = Object.entries(roles).filter(
    ([, { result, when }]) => result === "findings" && when.length && isMatched(when),
  );
  return {
    riskyPaths: paths.filter(isRisky).slice(0, MOST_RISKY),
    reviewers: reviewers.map(([name]) => name),
    isPublic: changes.some(changesSurface),
  };
}

function isRisky(path: string): boolean {
  return RULES.test(path) || (SENSITIVE.test(path) && !PROSE.test(path) && !isTestCode(path) && !isFixture(path));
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
