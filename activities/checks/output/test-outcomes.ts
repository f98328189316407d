import type { TestOutcome } from "../../../schemas/eval/verdict.ts";

type Status = TestOutcome["status"];

const MAX_LINE = 1000;
const WORDS: [Status, RegExp][] = [
  ["passed", /^(?:ok|OK|PASS|PASSED|XPASS|[✓✔√])$/],
  ["failed", /^(?:[EF]|FAIL|FAILED|ERROR|SUBFAIL|SUBFAILED|not ok|unexpected success|[✕✖✗×]|\d+\))$/],
];

/** Each test that a verbose runner names, with its result. `parseTestOutput` names only those that fail. */
export function readOutcomes(output: string): TestOutcome[] {
  const lines = output.split(/\r\n|[\r\n]/).map((line) => line.slice(0, MAX_LINE).trimEnd());
  return [pytest, unittest, tap, ticked, oneALine].flatMap((reader) => reader(lines));
}

function outcome(word: string, ...names: (string | undefined)[]): TestOutcome {
  const status = WORDS.find(([, words]) => words.test(word))?.[0] ?? "skipped";
  return { names: [...new Set(names.flatMap((name) => name?.trim() || []))], status };
}

const PYTEST_VERBOSE = /^([^\s:]+::.+?) (PASSED|FAILED|ERROR|SKIPPED|XFAIL|XPASS|SUBFAIL)(?:$|[ ([])/;
const PYTEST_RECAP =
  /^(?:\[gw\d+\] (?:\[ *\d+%\] )?)?(PASSED|FAILED|ERROR|SKIPPED|XFAIL|XPASS|SUBFAIL(?:ED)?)(?:[[(].*?[\])])? ([^\s:]+::[^\s[]+(?:\[.*?\])?)(?: - |$)/;

/** SWE-bench may cut an id at its first space, join its spaces, or keep only the last part of a path in it. */
function pytest(lines: string[]): TestOutcome[] {
  return lines.flatMap((line) => {
    const [recap, verbose] = [PYTEST_RECAP.exec(line), PYTEST_VERBOSE.exec(line)];
    const [word, id] = recap ? [recap[1], recap[2]] : [verbose?.[2], verbose?.[1]];
    return word && id
      ? outcome(word, id, id.split(" ")[0], id.replace(/ +/g, " "), id.replace(/\[\/[^\]*]*\//, "[/"))
      : [];
  });
}

const UNITTEST_START = /^(\w+) \(([\w.]+)\)(?:$| \.\.\.)/;
const UNITTEST_RESULT = /(?:^|\.\.\. {0,2})(ok|FAIL|ERROR|expected failure|unexpected success|skipped(?= ['"]).*)$/;
const UNITTEST_HEADING = /^(FAIL|ERROR): (\w+) \(([\w.]+)\)/;

/** Also Django's. A test's docstring, which is SWE-bench's id for it, and its own output come before its result. */
function unittest(lines: string[]): TestOutcome[] {
  const outcomes: TestOutcome[] = [];
  let open: string[] = [];
  lines.forEach((line, index) => {
    const [start, heading] = [UNITTEST_START.exec(line), UNITTEST_HEADING.exec(line)];
    if (heading) outcomes.push(outcome("FAIL", ...unittestNames(heading[2], heading[3], lines[index + 1])));
    if (start) open = unittestNames(start[1], start[2], line.includes(" ...") ? "" : lines[index + 1]);
    const word = open.length > 0 && UNITTEST_RESULT.exec(line)?.[1];
    if (!word) return;
    outcomes.push(outcome(word, ...open));
    open = [];
  });
  return outcomes;
}

/** From Python 3.11 on, the method is repeated in the brackets. */
function unittestNames(method = "", place = "", nextLine = ""): string[] {
  const suite = place.endsWith(`.${method}`) ? place.slice(0, -method.length - 1) : place;
  const docstring = /^-{20}/.test(nextLine) ? "" : nextLine.split(/ \.\.\.(?: |$)/)[0];
  return [`${method} (${suite}.${method})`, `${method} (${suite})`, `${suite}.${method}`, docstring ?? ""];
}

const TAP_POINT = /^ *(ok|not ok) \d+(?: -)?(?: (.*))?$/;
const TAP_DIRECTIVE = /(?:^| )# (?:skip|todo)/i;

/** In tape's dialect a comment names the test, and each point is one of its assertions. */
function tap(lines: string[]): TestOutcome[] {
  const hasSubtests = lines.some((line) => /^ *# Subtest: /.test(line));
  let heading: string | undefined;
  return lines.flatMap((line) => {
    if (!hasSubtests && line.startsWith("# ")) heading = line;
    const [, word, text = ""] = TAP_POINT.exec(line) ?? [];
    if (!word) return [];
    const title = (text.split(/(?:^| )# /)[0] ?? "").replace(/\\([#\\])/g, "$1");
    return outcome(TAP_DIRECTIVE.test(text) ? "skip" : word, heading, heading?.slice(2), title, `- ${title}`);
  });
}

const TICK = /^( *)([✓✔√✕✖✗×○↓﹣]|(?<= {2})\d+\)) (.+)$/;
const DURATION = / (?:\([\d.]+ ?m?s\)|\d+m?s)$/;

/** Mocha, Jest, Vitest and node:test. The lines that a test is indented under are its suites. */
function ticked(lines: string[]): TestOutcome[] {
  const suites: { indent: number; title: string }[] = [];
  return lines.flatMap((line) => {
    const indent = line.search(/\S/);
    while (indent >= 0 && (suites.at(-1)?.indent ?? -1) >= indent) suites.pop();
    const [, , mark, text] = TICK.exec(line) ?? [];
    if (!mark || !text) {
      if (indent > 0 || line.startsWith("▶ ")) suites.push({ indent, title: line.trim().replace(/^▶ /, "") });
      return [];
    }
    const [said = "", directive] = text.split(/(?<=ms\)) # /);
    const title = said.replace(DURATION, "");
    const path = [...suites.map((suite) => suite.title), title];
    return outcome(directive ? "skip" : mark, title, ...[" ", " - ", " > "].map((joint) => path.join(joint)));
  });
}

/** Go, Cargo and SymPy. */
const ONE_LINE = [
  /^ *--- (?<word>PASS|FAIL|SKIP): (?<name>\S+) \(/,
  /^test (?<name>.+?)(?: \(line \d+\))?(?: - should panic)? \.\.\. (?<word>ok|FAILED|ignored)/,
  /^(?<name>test_\w+) (?<word>ok|[EF])(?: +\[(?:OK|FAIL)\])?$/,
];

function oneALine(lines: string[]): TestOutcome[] {
  return lines.flatMap((line) => {
    const { word, name } = ONE_LINE.map((pattern) => pattern.exec(line)).find(Boolean)?.groups ?? {};
    return word ? outcome(word, name) : [];
  });
}
