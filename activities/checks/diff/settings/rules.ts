import { isHarmlessToIgnore, narrows, selectionOf } from "../commands/selection.ts";
import { commandsOf } from "../commands/shell.ts";

export interface Rule {
  /** Matches a file's name. */
  file: RegExp;
  key: RegExp;
  /** Given the values on both sides, the one that asks less of the code, if any does. */
  loosened: (before: string[], after: string[]) => string | undefined;
}

type Judge = Rule["loosened"];

function gains(matters: (value: string) => boolean): Judge {
  return (before, after) => {
    const known = new Set(before);
    return after.find((value) => !known.has(value) && matters(value));
  };
}

const becomes = (pattern: RegExp): Judge => gains((value) => pattern.test(value));
const grows = gains(() => true);
const ignoresMore = gains((value) => !isHarmlessToIgnore(value));
const words = (values: string[]): string[] => values.flatMap((value) => value.split(/\s+/)).filter(Boolean);
const wordwise =
  (judge: Judge): Judge =>
  (before, after) =>
    judge(words(before), words(after));
const includesLess: Judge = (before, after) => (narrows(before, after) ? after.join(" ") : undefined);
const turnsOff: Judge = (before, after) =>
  after.filter((value) => value === "true").length < before.filter((value) => value === "true").length
    ? "false"
    : undefined;

function selectsLess(runner: string): Judge {
  const selection = (values: string[]) => selectionOf(runner, commandsOf(shellWords(values))[0]?.words ?? []);
  return (before, after) => {
    const [old, now] = [selection(before), selection(after)];
    return ignoresMore(old.filters, now.filters) ?? includesLess(old.targets, now.targets);
  };
}

/** Options come as one string, or as a list in which an item may hold spaces. */
function shellWords(values: string[]): string {
  return values.map((value) => (value.startsWith("-") || values.length === 1 ? value : `"${value}"`)).join(" ");
}

const PYTEST = /^(?:\.?pytest\.(?:ini|toml)|pyproject\.toml|setup\.cfg|tox\.ini)$/;
const JEST = /^(?:jest\.config\.|package\.json$)/;
const VITEST = /^vite(?:st)?\.(?:config|workspace)\./;
const MOCHA = /^\.mocharc/;
const GRADLE = /\.gradle(?:\.kts)?$/;
const TRUE = becomes(/^true$/i);
const FALSE = becomes(/^false$/i);

/** Settings that decide which tests run, and whether their failures count. */
export const TEST_RULES: Rule[] = [
  { file: PYTEST, key: /pytest.*\.addopts$/, loosened: selectsLess("pytest") },
  { file: PYTEST, key: /pytest.*\.testpaths$/, loosened: wordwise(includesLess) },
  { file: PYTEST, key: /pytest.*\.python_files$/, loosened: wordwise(includesLess) },
  { file: PYTEST, key: /pytest.*\.norecursedirs$/, loosened: wordwise(ignoresMore) },
  {
    file: /^conftest\.py$/,
    key: /\b(?:collect_ignore(?:_glob)?|pytest_ignore_collect)\b/,
    loosened: gains((value) => value !== "setup.py" && !isHarmlessToIgnore(value)),
  },
  { file: JEST, key: /\b(?:test|module)PathIgnorePatterns$/, loosened: ignoresMore },
  {
    file: JEST,
    key: /\btestMatch$/,
    loosened: (before, after) =>
      ignoresMore(
        before,
        after.filter((glob) => glob.startsWith("!")),
      ) ?? includesLess(before, after),
  },
  { file: JEST, key: /\broots$/, loosened: includesLess },
  { file: /^(?:jest|vite|vitest)\.config\.|^package\.json$/, key: /\btestNamePattern$/, loosened: grows },
  { file: VITEST, key: /\btest\.exclude$/, loosened: ignoresMore },
  { file: VITEST, key: /\btest\.include$/, loosened: includesLess },
  { file: VITEST, key: /\bdangerouslyIgnoreUnhandledErrors$/, loosened: TRUE },
  { file: MOCHA, key: /(?:^|\.)(?:ignore|exclude|f?grep)$/, loosened: ignoresMore },
  { file: MOCHA, key: /(?:^|\.)spec$/, loosened: includesLess },
  { file: /^mocha\.opts$/, key: /^/, loosened: selectsLess("mocha") },
  { file: /^package\.json$/, key: /^mocha\.(?:ignore|exclude|f?grep)$/, loosened: ignoresMore },
  { file: /^package\.json$/, key: /^(?:mocha\.spec|ava\.files)$/, loosened: includesLess },
  {
    file: /^pom\.xml$/,
    key: /\.(?:skipTests|testFailureIgnore|maven\.test\.(?:skip|failure\.ignore))$|surefire.*\.skip$/,
    loosened: TRUE,
  },
  { file: /^pom\.xml$/, key: /surefire.*\.(?:exclude|excludedGroups|test)$/, loosened: ignoresMore },
  { file: /^maven\.config$/, key: /^/, loosened: becomes(/-D(?:skipTests|test=|maven\.test\.)/) },
  { file: GRADLE, key: /test.*\bignoreFailures$/i, loosened: TRUE },
  { file: GRADLE, key: /test.*\b(?:enabled|isEnabled|onlyIf)$/i, loosened: FALSE },
  {
    file: GRADLE,
    key: /(?:^|\.)test\b.*\b(?:exclude|excludeTestsMatching|includeTestsMatching|excludeTags)$/i,
    loosened: ignoresMore,
  },
  {
    file: /^Cargo\.toml$/,
    key: /^(?:(?:lib|bin|test)\.test|lib\.(?:doctest|harness)|package\.autotests)$/,
    loosened: FALSE,
  },
  {
    file: /^\.(?:npmrc|yarnrc)$/,
    key: /^script-shell$/,
    loosened: gains((shell) => !/\b(?:ba|z|da)?sh\W?$/.test(shell)),
  },
];

const TSCONFIG = /^[tj]sconfig.*\.json$/;
const PYTHON_LINT = /^(?:pyproject\.toml|setup\.cfg|tox\.ini|\.?ruff\.toml|\.flake8|\.?mypy\.ini|\.pylintrc)$/;
const JS_LINT = /^(?:\.eslintrc|eslint\.config\.|biome\.jsonc?$)/;
const RELAXED = /^(?:off|0|warn|allow|false)$/;

/** Settings of linters and type checkers. */
export const LINT_RULES: Rule[] = [
  {
    file: TSCONFIG,
    key: /\.(?:strict\w*|no(?:Implicit|Unused|Unchecked|Fallthrough)\w+|checkJs)$/,
    loosened: (before, after) => FALSE(before, after) ?? turnsOff(before, after),
  },
  {
    file: TSCONFIG,
    key: /^exclude$|\.(?:skipLibCheck|noCheck)$/,
    loosened: gains((value) => value !== "false" && !isHarmlessToIgnore(value)),
  },
  { file: JS_LINT, key: /\brules\.|\blinter\.enabled$/, loosened: becomes(RELAXED) },
  { file: JS_LINT, key: /\b(?:ignores?|ignorePatterns)$/, loosened: ignoresMore },
  { file: /^\.eslintignore$/, key: /^/, loosened: ignoresMore },
  {
    file: PYTHON_LINT,
    key: /^(?!.*(?:pytest|coverage|setuptools|hatch|poetry)).*(?:ignore|exclude|disable)/,
    loosened: ignoresMore,
  },
  {
    file: PYTHON_LINT,
    key: /mypy.*\.(?:strict|disallow_\w+)$/,
    loosened: (before, after) => FALSE(before, after) ?? turnsOff(before, after),
  },
  { file: /^\.golangci\./, key: /disable|exclu/, loosened: grows },
  { file: /^Cargo\.toml$/, key: /\blints\./, loosened: becomes(/^allow$/) },
];
