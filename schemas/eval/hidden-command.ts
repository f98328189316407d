import * as z from "zod";
import { quote } from "../command.ts";
import { isNamedAsTest } from "../source-paths.ts";
import { parsedOr } from "./task.ts";

export interface TestedProject {
  has(path: string): boolean;
  /** Those of its package.json. */
  scripts: Record<string, string>;
  /** The files that the hidden tests change, and the tests that the task names. */
  hiddenPaths: string[];
  ids: string[];
}

const PYTEST = /\bpytest\b/;
const PYTEST_OPTIONS = "-rpfExX --tb=short --show-capture=no --color=no --continue-on-collection-errors --maxfail=0";

/** Turns a check's command into one that names every test that passes, and leaves out files that do not count. */
export function hiddenCommand(command: string, project: TestedProject): string {
  const run = command.trim();
  const python = /^(.*python[\d.]*) -m pytest$/.exec(run)?.[1];
  const own = python && ownPythonRunner(project);
  if (own) return `${python} ${own}`;
  if (PYTEST.test(run)) {
    const files = /\bpytest$/.test(run) ? pytestFiles(project) : [];
    return [`export PYTEST_ADDOPTS="$PYTEST_ADDOPTS ${PYTEST_OPTIONS}";`, run, ...files.map(quote)].join(" ");
  }
  const script = /^(?:corepack )?(npm|pnpm|yarn) (?:run )?test$/.exec(run);
  const flag = verboseFlag(script ? (project.scripts.test ?? "") : run);
  if (flag) return `${run}${script?.[1] === "npm" ? " --" : ""} ${flag}`;
  return run.replace(/\bgo test\b/g, "$& -v").replace(/\bcargo test\b(?!.*--no-fail-fast)/g, "$& --no-fail-fast");
}

const STARTS_NEXT = /^(?:(?:.*\/)?(?:sh|bash|node|tsx|python[\d.]*)|source|-r|--require|--import)$/;
const SCRIPT_CALL = /\b(?:npm|pnpm|yarn) +(?:run(?:-script)? +)?(?:-\S+ +)*([\w:.-]+)/g;

/** The files that these commands may start, also through the scripts of package.json that they call. */
export function programsOf(commands: string[], scripts: TestedProject["scripts"]): string[] {
  const lines = new Set(commands);
  for (const line of lines) {
    const called = [...line.matchAll(SCRIPT_CALL)].flatMap(([, name]) => [`pre${name}`, name, `post${name}`]);
    for (const [name, script] of Object.entries(scripts)) if (called.includes(name)) lines.add(script);
  }
  const words = [...lines].flatMap((line) => line.split(/[;&|(\n]/).map((command) => command.trim().split(/\s+/)));
  return words.flatMap(programsIn).map((path) => path.replace(/^\.\//, ""));
}

function programsIn(words: string[]): string[] {
  const first = words.findIndex((word) => !word.includes("="));
  return words.filter((_, at) => at === first || STARTS_NEXT.test(words[at - 1] ?? ""));
}

/** The scripts of a package.json. One that cannot be read has none. */
export function scriptsIn(manifest: string): TestedProject["scripts"] {
  return z.record(z.string(), z.string()).safeParse(Object(parsedOr(manifest.trim())).scripts).data ?? {};
}

/** For the last command of a line, which is the one that gets what is appended. */
function verboseFlag(line: string): string | undefined {
  const last = line.split(/[;&|\n]/).at(-1) ?? "";
  if (/\bjest\b/.test(last)) return "--verbose";
  if (/\b_?mocha\b/.test(last)) return "--reporter spec";
  if (/\bvitest\b/.test(last)) return "--reporter=verbose";
  if (/\bmanage\.py test\b/.test(last)) return "--verbosity 2";
  return /-m unittest\b/.test(last) ? "-v" : undefined;
}

/** Django and SymPy, which are most of SWE-bench, have runners of their own. */
function ownPythonRunner({ has, hiddenPaths }: TestedProject): string | undefined {
  const files = hiddenPaths.filter((path) => path.endsWith(".py"));
  if (has("sympy/__init__.py") && has("bin/test"))
    return ["bin/test -C --verbose --no-colors", ...files.filter(isNamedAsTest).map(quote)].join(" ");
  if (!has("django/__init__.py") || !has("tests/runtests.py")) return undefined;
  const labels = files.flatMap((path) => {
    const [, module, app] = /^tests\/((\w+)\/.+)\.py$/.exec(path) ?? [];
    return (isNamedAsTest(path) ? module?.replaceAll("/", ".") : app) ?? [];
  });
  return ["tests/runtests.py --verbosity 2 --parallel 1", ...[...new Set(labels)].map(quote)].join(" ");
}

/** None, and so all of them, unless every id says which file it is in. */
function pytestFiles({ ids, has, hiddenPaths }: TestedProject): string[] {
  const files = [...new Set(ids.filter((id) => !/^\[ *\d+%\]$/.test(id)).map((id) => id.split("::")[0] ?? ""))];
  return files.every((file) => has(file) || hiddenPaths.includes(file)) ? files : [];
}
