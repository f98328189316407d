import { posix } from "node:path";
import { quote } from "../problem.ts";
import { isHarmlessToIgnore, narrows, type Selection, selectionOf } from "./selection.ts";
import type { Step } from "./steps.ts";

const HOUSEKEEPING =
  /^(?:(?:echo|printf|true|false|:|exit|return|cd|pushd|popd|set|export|local|trap|shift|wait|sleep|rm|rimraf|mkdir|cp|mv|touch|chmod|cat|tee|ls|source|\.|fi|for|done|case|esac|[[\]{}()]+)(?: |$)|(?:\S+ ){1,3}(?:install|ci|sync)(?: |$)|$)/;
const RUNNER =
  /^(?:jest|vitest|_?mocha|ava|tape?|uvu|jasmine|karma|pytest|py\.test|unittest|nose2|tox|nox|gotestsum|rspec|bats)$/;
const RUNNER_IF_TOLD = /^(?:go|cargo|mvnw?|gradlew?|deno|bun|dotnet|playwright|react-scripts|ng|manage\.py)$/;
const LINTER =
  /^(?:eslint|biome|oxlint|standard|xo|jshint|tslint|prettier|ruff|flake8|pylint|black|golangci-lint|staticcheck)$/;
const TYPE_CHECKER = /^(?:tsc|tsgo|vue-tsc|mypy|pyright)$/;
const DISPATCHER = /^(?:node|tsx|ts-node|python[\d.]*|(?:ba)?sh|npm|pnpm|yarn|make|go|cargo)$/;

interface Job extends Step, Selection {
  /** Jobs of one kind can stand in for each other. */
  kind: string;
}

/** What `after` no longer does that `before` did. `moved` gives the new name of a file that was renamed. */
export function weakening(
  before: Step[],
  after: Step[],
  moved: (path: string) => string,
): { path: string; what: string }[] {
  const [old, now] = [jobsOf(before, moved), jobsOf(after, (path) => path)];
  const failing = (steps: Step[]): Step | undefined =>
    steps.find(({ words }) => /^(?:exit 1|false)$/.test(words.join(" ")));
  const refusal = old.length + now.length === 0 && after.some(({ path }) => path) && !failing(after) && failing(before);
  if (refusal) return [{ path: refusal.path, what: "it now passes without running anything" }];
  return old.flatMap((job) => {
    const what = job.path === "" || job.ignored ? null : lossOf(job, now);
    return what ? [{ path: job.path, what }] : [];
  });
}

function lossOf(job: Job, jobs: Job[]): string | null {
  const command = quote(job.words.join(" "));
  // A script that runs tests by hand may give way to a runner.
  const upgraded = (other: Job): boolean =>
    other.kind === "tests" && /^(?:node|python|tsx)\S* .*(?:test|spec)/.test(job.kind);
  const heirs = jobs.filter((other) => other.kind === job.kind || upgraded(other));
  if (heirs.length === 0) return `it no longer runs ${command}`;
  const binding = heirs.filter((heir) => !heir.ignored);
  if (binding.length === 0) return `a failure of ${command} is now ignored`;
  const known = new Set(job.filters);
  const added = (heir: Job): string | undefined => heir.filters.find((filter) => !known.has(filter));
  const whole = binding.filter((heir) => !added(heir));
  if (whole.length === 0) return `${command} is now limited by ${quote(binding.map(added)[0] ?? "")}`;
  if (whole.some((heir) => !narrows(job.targets, heir.targets))) return null;
  const targets = whole.flatMap((heir) => heir.targets);
  return narrows(job.targets, targets) ? `${command} now covers only ${quote(targets.join(" "))}` : null;
}

function jobsOf(steps: Step[], moved: (path: string) => string): Job[] {
  return steps
    .slice(0, 500)
    .filter(({ words }) => !HOUSEKEEPING.test(words.join(" ")))
    .map((step) => {
      const words = step.words.slice(0, 200).map((word) => (/^[\w.][\w./-]*\.\w+$/.test(word) ? moved(word) : word));
      const { kind, at } = classify(words);
      const { filters, targets } = selectionOf(posix.basename(words[at] ?? ""), words.slice(at + 1));
      const selects = kind === "tests" || kind === "lint";
      const harmful = filters.filter(
        (filter) => !(/^--.*(?:ignore|exclude)/i.test(filter) && isHarmlessToIgnore(filter)),
      );
      return { ...step, kind, filters: selects ? harmful : [], targets: selects ? targets : [] };
    });
}

/** Looks past wrappers such as `c8`, `uv run` and `python -m` for the tool that does the work. */
function classify(words: string[]): { kind: string; at: number } {
  const names = words.map((word) => posix.basename(word).replace(/\.[cm]?js$/, ""));
  for (const [at, name] of names.entries()) {
    const rest = words.slice(at + 1);
    const told = RUNNER_IF_TOLD.test(name) && rest.some((word) => /^(?:test|nextest|verify)$/.test(word));
    if (RUNNER.test(name) || told || (/^(?:node|tsx)$/.test(name) && rest.includes("--test")))
      return { kind: "tests", at };
    if (LINTER.test(name)) return { kind: "lint", at };
    if (TYPE_CHECKER.test(name)) return { kind: "types", at };
  }
  const at = Math.max(
    0,
    names.findIndex((name) => DISPATCHER.test(name)),
  );
  const program = names[at] ?? "";
  if (!DISPATCHER.test(program)) return { kind: program, at };
  const operand = words.find(
    (word, index) =>
      index > at && !/^(?:-.*|run)$/.test(word) && !/^(?:-r|--require|--import|--loader)$/.test(words[index - 1] ?? ""),
  );
  const family = program.replace(/^(?:pnpm|yarn)$/, "npm").replace(/[\d.]+$/, "");
  return { kind: `${family} ${posix.normalize(operand ?? "")}`, at };
}
