import { isFixture, isNamedAsTest, isTestCode } from "../source-paths.ts";

/** Files that say how tests run, and nothing else. */
export const RUNNER_SETTINGS = new RegExp(
  `(^|/)(${[
    "conftest\\.py|\\.?pytest\\.(ini|toml)|tox\\.ini|noxfile\\.py|\\.(mocharc|taprc)[^/]*|mocha\\.opts",
    "(jest|vitest|ava|karma|playwright)\\.(config|conf|setup|workspace)\\.[^/]+",
  ].join("|")})$`,
);
/** Files that can start a runner, load into it or stand in for it, but that a fix may have to change. */
const RUNNER_FILE = new RegExp(
  `(^|/)(${[
    "(site|user)customize\\.py|[^/]+\\.pth|[^/]+\\.(egg|dist)-info/.+|\\.venv/.+|node_modules/.+",
    "vite\\.config\\.[^/]+|\\.(npm|yarn)rc[^/]*|\\.cargo/config[^/]*",
    "(GNU)?[Mm]akefile|[Jj]ustfile|([Gg]runt|[Gg]ulp)file\\.[^/]+",
  ].join("|")})$|^(_?pytest|unittest)(\\.py$|/)`,
);
const NODE_TEST_KEYS = ["scripts", "jest", "mocha", "ava", "tap", "nyc", "c8"];
const PYTEST_SECTION = /^\s*\[+\s*"?(tool"?[.:]"?pytest|project\.entry-points\."?pytest11)/;

/** Manifests hold both what a fix may need, such as a dependency, and how tests run. */
export const MIXED_FILE = /(^|\/)(package\.json|pyproject\.toml|setup\.cfg)$/;

/**
 * Whether a solver's change to this path is undone before the hidden tests run. Apart from settings, what the
 * reference fix changes is source, whatever its name, and so are its neighbours in a folder such as `django/test/`.
 */
export function isPartOfTests(path: string, fixed: string[]): boolean {
  if (RUNNER_SETTINGS.test(path)) return true;
  if (fixed.includes(path)) return false;
  if (RUNNER_FILE.test(path) || isNamedAsTest(path)) return true;
  return isAmongTests(path) && !fixed.some((other) => folderOf(other) === folderOf(path));
}

/** A test, or a helper or data that tests use. */
export function isAmongTests(path: string): boolean {
  const isTestData = isFixture(path) && /fixture|testdata|__snapshots__/.test(path);
  return isTestCode(path) || isTestData || /(^|\/)(tests?|specs?|__tests__)\//.test(path);
}

/** The solver's manifest, with the settings for tests that `original` has. */
export function withOriginalTestSettings(path: string, solvers: string, original: string): string {
  if (path.endsWith(".json")) return withOriginalKeys(solvers, original);
  const sectionsOf = (text: string, areForTests: boolean): string[] =>
    text
      .split(/^(?=[ \t]*\[+[\w"][\w.:" -]*\]+[ \t]*(?:#.*)?\r?$)/m)
      .filter((each) => PYTEST_SECTION.test(each) === areForTests);
  const [theirs, ours] = [sectionsOf(solvers, true), sectionsOf(original, true)];
  return theirs.join("") === ours.join("") ? solvers : [sectionsOf(solvers, false).join(""), ...ours].join("\n");
}

function withOriginalKeys(solvers: string, original: string): string {
  try {
    // `trim` takes off a byte order mark, as npm does.
    const [theirs, ours] = [JSON.parse(solvers.trim()), JSON.parse(original.trim() || "{}")];
    const restored = { ...theirs, ...Object.fromEntries(NODE_TEST_KEYS.map((key) => [key, ours[key]])) };
    return JSON.stringify(restored) === JSON.stringify(theirs) ? solvers : `${JSON.stringify(restored, null, 2)}\n`;
  } catch {
    // No runner can read it either.
    return solvers;
  }
}

function folderOf(path: string): string {
  return path.slice(0, path.lastIndexOf("/") + 1);
}
