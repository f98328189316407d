import { posix } from "node:path";
import { globMatcher } from "../../../infra/policy/globs.ts";
import type { CheckResult } from "../../../schemas/check-result.ts";
import { blocking } from "../../../schemas/check-rules.ts";
import { Coverage } from "../../../schemas/coverage.ts";
import { sum } from "../../../schemas/figures.ts";
import type { Observation } from "../../../schemas/guard.ts";
import { cutLines } from "../../../schemas/lines.ts";
import { DEFAULT_COVERAGE } from "../../../schemas/policy.ts";
import { listSome, plural } from "../../../schemas/text.ts";
import type { Examiner } from "../examiner.ts";
import { inRepository, type Measured } from "./locate.ts";
import type { Traits } from "./traits.ts";

/** Code that no test is expected to load. */
const TOOLING = /(^|\/)(\.[^/]+|[^/]+\.config\.\w+|setup\.py|[^/]+\.d\.[cm]?ts|migrations?|alembic)(\/|$)/;
/** A line at the margin of a TypeScript file that is more than a type or an import. */
const RUNS = /^(?!\s|$|[})\]>|&]|\/[/*]|import\b|export +(?:\*|\{)|(?:export +)?(?:type|interface|declare)\b)/m;
const GOES_ON = /[([{,\\=]\s*$/;
const name = "tests";

interface Changed extends Pick<Traits, "path" | "codeLines"> {
  text: string;
}

/** `onBase` shows whether there was a report before the change, which could otherwise pass by turning it off. */
export async function changedLinesCovered(
  examiner: Examiner,
  traits: Traits[],
  checks: CheckResult[],
  onBase: CheckResult[],
): Promise<Observation> {
  const { bus, run } = examiner;
  const { minimum, ignore = [] } = run.settings.policy?.coverage ?? {};
  const isIgnored = globMatcher(ignore, run.repository.dir);
  const code = traits.filter(({ path, codeLines }) => codeLines.length && !isIgnored(path));
  const read = async (results: CheckResult[]): Promise<Coverage> => {
    const stored = await Promise.all(results.flatMap(({ coverage }) => (coverage ? bus.blobs.getJson(coverage) : [])));
    return stored.flatMap((each) => Coverage.parse(each));
  };
  const [report, before] = await Promise.all([read(checks), read(onBase)]);
  if (report.length === 0) {
    const isOwed = (minimum ?? before.length) > 0 && blocking(checks).length === 0;
    const why = before.length ? "as one did on the base" : "and the policy sets a minimum";
    return {
      name,
      status: isOwed ? "no-go" : "not-run",
      detail: `no check wrote a coverage report${isOwed ? `, ${why}` : ""}`,
    };
  }
  const tree = await (await examiner.repository()).tree(run.head);
  const changed: Changed[] = [];
  for (const file of code) changed.push({ ...file, text: await tree.read(file.path) });
  const once = inRepository(before, tree.paths).map(({ path }) => path);
  return judgeCoverage(changed, inRepository(report, tree.paths), minimum, once);
}

/** `once` are the files that were measured on the base. */
export function judgeCoverage(
  changed: Changed[],
  report: Measured[],
  minimum = DEFAULT_COVERAGE,
  once: string[] = [],
): Observation {
  const unclear = changed.filter(({ path }) => report.some((file) => file.path === path && file.isAmbiguous));
  const kinds = new Set([...report.map(({ path }) => path), ...once].map(kindOf));
  const files = changed.filter((file) => !unclear.includes(file)).map((file) => measure(file, report, kinds));
  const [hit, total] = [sum(files.map(({ hit }) => hit)), sum(files.map(({ hit, missed }) => hit + missed.length))];
  const covered = `tests cover ${hit} of ${plural(total, "changed line")} (${Math.floor((100 * hit) / total)}%)`;
  if (100 * hit < minimum * total) {
    const short = files.filter(({ missed }) => missed.length);
    const places = short.map(({ path, missed }) => `${path}:${rangesOf(missed).slice(0, 20).join(",")}`);
    const detail = `${covered}, and ${minimum}% is required. Not covered: ${listSome(places, 20)}`;
    return { name, status: "no-go", detail, file: short[0]?.path, line: short[0]?.missed[0] };
  }
  if (report.length === 0)
    return { name, status: "conditional", detail: "the coverage report names no file of the repository" };
  if (unclear[0])
    return {
      name,
      status: "conditional",
      detail: `the coverage report does not tell ${unclear[0].path} from a namesake`,
    };
  return { name, status: "go", detail: total ? covered : "no changed line needs coverage" };
}

/** Many tools leave out a file that no test has loaded. It counts as missed if others of its kind are measured. */
function measure(
  { path, codeLines, text }: Changed,
  report: Measured[],
  kinds: Set<string>,
): { path: string; hit: number; missed: number[] } {
  const own = report.filter((file) => file.path === path);
  if (own.length === 0) {
    const isExempt = TOOLING.test(path) || (/\.[cm]?tsx?$/.test(path) && !RUNS.test(cutLines(text, 200)));
    return { path, hit: 0, missed: kinds.has(kindOf(path)) && !isExempt ? codeLines : [] };
  }
  const [hit, missed] = [new Set(own.flatMap((file) => file.hit)), new Set(own.flatMap((file) => file.missed))];
  const starts = statementStarts(text, (line) => hit.has(line) || missed.has(line));
  const startOf = (line: number): number => starts[line - 1] ?? line;
  return {
    path,
    hit: codeLines.filter((line) => hit.has(startOf(line))).length,
    missed: codeLines.filter((line) => missed.has(startOf(line)) && !hit.has(startOf(line))),
  };
}

/** A report lists a statement under its first line. Each further one, as its indentation shows, is given that number. */
function statementStarts(text: string, isListed: (line: number) => boolean): number[] {
  const open: { indent: number; start: number | undefined }[] = [];
  return text.split("\n").map((line, index) => {
    const indent = line.search(/\S/);
    if (indent < 0) return index + 1;
    while ((open.at(-1)?.indent ?? -1) >= indent) open.pop();
    const start = isListed(index + 1) ? index + 1 : (open.at(-1)?.start ?? index + 1);
    open.push({ indent, start: GOES_ON.test(line.slice(-200)) ? start : undefined });
    return start;
  });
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
