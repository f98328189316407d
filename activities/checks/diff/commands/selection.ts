import picomatch from "picomatch";

/** Which tests a runner's arguments ask for. */
export interface Selection {
  /** Flags that leave tests out, with their values. */
  filters: string[];
  /** Files, folders, globs and names. None means all. */
  targets: string[];
}

const FILTER_WITH_VALUE =
  /^(?:-[kmgft]|-run|-skip|-pl|--(?:grep|fgrep|match|filter|tests|skip|exclude|ignore|ignore-glob|ignore-pattern|deselect|shard|project|package|test-(?:name|skip)-pattern|test-shard|testNamePattern|testPathPatterns?|testPathIgnorePatterns|selectProjects|exclude-task))$/;
const FILTER =
  /^(?:-short|-list|-D(?:test|skipTests|maven\.test\.(?:skip|failure\.ignore))|--(?:test-only|onlyChanged|changed|changedSince|findRelatedTests|onlyFailures|lf|last-failed|co|collect-only|listTests|list|dry-run|no-run|lib|doc|ignored|passWithNoTests|pass-with-no-tests|exit-zero|fail-never|help|version))$/;
const SWITCH =
  /^(?:-[vqsx]+|-race|-cover|--(?:test|run|ci|verbose|quiet|coverage|recursive|bail|exit|silent|runInBand|all|workspace|release)?)$/;
const TAKES_A_PATH = /require|import|loader|config|setup|report|cov|junit|out|dir|file|^-[rcop]$/i;
const SUBCOMMAND = /^(?:run|test|check|verify|clean|discover|nextest)$/;

export function selectionOf(runner: string, words: string[]): Selection {
  const selection: Selection = { filters: [], targets: [] };
  for (let index = 0; index < words.length; index++) {
    const word = words[index] ?? "";
    const [flag = "", ...value] = word.split("=");
    const next = words[index + 1] ?? "";
    if (!word.startsWith("-")) {
      const subcommand = SUBCOMMAND.test(word) && !/mocha|tap|ava|pytest|node/.test(runner);
      if (!subcommand && !word.startsWith("$")) selection.targets.push(word);
    } else if (takesFilter(runner, flag)) {
      selection.filters.push(`${flag} ${value.length > 0 ? value.join("=") : (words[++index] ?? "")}`);
    } else if (FILTER.test(flag) || /^-k./.test(flag)) {
      if (value[0] !== "false") selection.filters.push(word);
    } else if (value.length === 0 && !SWITCH.test(flag) && !next.startsWith("-")) {
      if (TAKES_A_PATH.test(flag) || !/^\.\/|\.\w{2,3}$|\//.test(next)) index++;
    }
  }
  return selection;
}

/** The same letter means different things to different runners. */
function takesFilter(runner: string, flag: string): boolean {
  if (flag === "-t") return /jest|vitest/.test(runner);
  if (flag === "-f" || flag === "-g") return /mocha|tap|playwright/.test(runner);
  if (flag === "-x") return runner.includes("gradle");
  if (flag === "-p" || flag === "--test") return runner === "cargo";
  return FILTER_WITH_VALUE.test(flag);
}

const USUAL_FOLDER = /^(?:\.?|\.\.\.|tests?|specs?|__tests__|src|lib|packages)$/;
const ANY_TEST = /^(?:\*\*?|(?:test[_-]?)?\*\.[^/]*|\*[_-]test\.\w+|[?+@]\(.*)$/;

/** Whether `after` leaves out something that `before` asked for. An empty list asks for everything. */
export function narrows(before: string[], after: string[]): boolean {
  const [old, now] = [before.map(normal), after.map(normal)];
  if (now.length === 0) return false;
  if (old.length === 0) return !now.some(isBroad);
  const same = new Set(now);
  return !old.every((target) => same.has(target) || now.slice(0, 50).some((wider) => covers(wider, target)));
}

function normal(target: string): string {
  return target
    .slice(0, 200)
    .replace(/^(?:\.|<rootDir>)\/|\/$/g, "")
    .replace(/\.(?:[cm]?[jt]sx?|\{[\w,]+\})$/, ".js");
}

function isBroad(target: string): boolean {
  return target.split("/").every((part) => USUAL_FOLDER.test(part) || ANY_TEST.test(part));
}

function covers(wider: string, target: string): boolean {
  if (wider === "." || wider === "..." || wider === "") return target !== "..." || wider === "...";
  if (target.startsWith(`${wider.replace(/\/\.\.\.$/, "")}/`) && !(target.endsWith("...") && !wider.endsWith("...")))
    return true;
  // A folder may be spelled out as a glob of the tests in it.
  if (wider.startsWith(`${target}/`))
    return wider
      .slice(target.length + 1)
      .split("/")
      .every((part) => ANY_TEST.test(part));
  // Many stars make a glob slow to match.
  return wider.split(/\*+/).length <= 5 && picomatch.isMatch(target, wider, { noextglob: true });
}

/** Whether leaving this out leaves out only what holds no tests of the project's own. */
export function isHarmlessToIgnore(pattern: string): boolean {
  return /node_modules|\b(?:dist|build|target|coverage|vendor|fixtures?|testdata|venv)\b|\.(?:git|tox|next|cache)\b|[dD]efault/.test(
    pattern,
  );
}
