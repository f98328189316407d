import { posix } from "node:path";
import { globMatcher } from "../../../infra/policy/globs.ts";
import type { CheckResult } from "../../../schemas/check-result.ts";
import { Coverage } from "../../../schemas/coverage.ts";
import type { Observation } from "../../../schemas/guard.ts";
import { DEFAULT_COVERAGE, type Policy } from "../../../schemas/policy.ts";
import { listSome, plural } from "../../../schemas/text.ts";
import type { Examiner } from "../examiner.ts";
import type { Traits } from "./traits.ts";

/** Code that no test is expected to load. */
const TOOLING = /(^|\/)(\.[^/]+|[^/]+\.config\.\w+|setup\.py|[^/]+\.d\.[cm]?ts)(\/|$)/;

type Changed = Pick<Traits, "path" | "codeLines">;

export async function changedLinesCovered(
  examiner: Examiner,
  traits: Traits[],
  checks: CheckResult[],
): Promise<Observation> {
  const { bus, run } = examiner;
  const stored = await Promise.all(checks.flatMap(({ coverage }) => (coverage ? bus.blobs.getJson(coverage) : [])));
  if (stored.length === 0) return { name: "tests", status: "not-run", detail: "no check wrote a coverage report" };
  const { paths } = await (await examiner.repository()).tree(run.head);
  const report = inRepository(
    stored.flatMap((each) => Coverage.parse(each)),
    paths,
    run.repository.dir,
  );
  return judgeCoverage(traits, report, run.settings.policy?.coverage, run.repository.dir);
}

/** Gives each file the path that it has in the repository. Tools write theirs from the sandbox's root, or from a source folder. */
export function inRepository(report: Coverage, paths: string[], dir: string): Coverage {
  const known = new Set(paths);
  const byName = new Map<string, string[]>();
  for (const path of paths) byName.set(posix.basename(path), [...(byName.get(posix.basename(path)) ?? []), path]);
  const find = (named: string): string | undefined => {
    if (known.has(posix.join(dir, named))) return posix.join(dir, named);
    const namesakes = byName.get(posix.basename(named)) ?? [];
    const [longest] = namesakes.filter((path) => `/${named}`.endsWith(`/${path}`)).sort((a, b) => b.length - a.length);
    const [only, another] = namesakes.filter((path) => path.endsWith(`/${named}`));
    return longest ?? (another ? undefined : only);
  };
  return report.flatMap((file) => {
    const path = /(^|\/)(node_modules|site-packages)\//.test(file.path) ? undefined : find(file.path);
    return path ? { ...file, path } : [];
  });
}

export function judgeCoverage(
  changed: Changed[],
  report: Coverage,
  rules: Policy["coverage"] = {},
  dir = "",
): Observation {
  const { minimum = DEFAULT_COVERAGE, ignore = [] } = rules;
  if (report.length === 0)
    return { name: "tests", status: "conditional", detail: "the coverage report names no file of the repository" };
  const isIgnored = globMatcher(ignore, dir);
  const kinds = new Set(report.map(({ path }) => kindOf(path)));
  const files = changed.filter(({ path }) => !isIgnored(path)).map((file) => measure(file, report, kinds));
  const [hit, total] = [sum(files.map(({ hit }) => hit)), sum(files.map(({ hit, missed }) => hit + missed.length))];
  if (total === 0) return { name: "tests", status: "go", detail: "no changed line needs coverage" };
  const covered = `tests cover ${hit} of ${plural(total, "changed line")} (${Math.floor((100 * hit) / total)}%)`;
  if (100 * hit >= minimum * total) return { name: "tests", status: "go", detail: covered };
  const short = files.filter(({ missed }) => missed.length);
  const places = listSome(
    short.map(({ path, missed }) => `${path}:${rangesOf(missed).slice(0, 20).join(",")}`),
    20,
  );
  const detail = `${covered}, and ${minimum}% is required. Not covered: ${places}`;
  return { name: "tests", status: "no-go", detail, file: short[0]?.path, line: short[0]?.missed[0] };
}

/** Many tools leave out a file that no test has loaded. It counts as missed if others of its kind are measured. */
function measure(
  { path, codeLines }: Changed,
  report: Coverage,
  kinds: Set<string>,
): { path: string; hit: number; missed: number[] } {
  const own = codeLines.length ? report.filter((file) => file.path === path) : [];
  if (own.length === 0)
    return { path, hit: 0, missed: kinds.has(kindOf(path)) && !TOOLING.test(path) ? codeLines : [] };
  const [hit, missed] = [new Set(own.flatMap((file) => file.hit)), new Set(own.flatMap((file) => file.missed))];
  return {
    path,
    hit: codeLines.filter((line) => hit.has(line)).length,
    missed: codeLines.filter((line) => missed.has(line) && !hit.has(line)),
  };
}

/** The top folder and the ending. */
function kindOf(path: string): string {
  return path.slice(0, path.indexOf("/") + 1) + posix.extname(path);
}

function rangesOf(lines: number[]): string[] {
  const starts = lines.filter((line, index) => lines[index - 1] !== line - 1);
  const ends = lines.filter((line, index) => lines[index + 1] !== line + 1);
  return starts.map((start, index) => (start === ends[index] ? `${start}` : `${start}-${ends[index]}`));
}

function sum(counts: number[]): number {
  return counts.reduce((total, count) => total + count, 0);
}
