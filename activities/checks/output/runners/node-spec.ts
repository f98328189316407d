import type { TestReport } from "../../../../schemas/test-report.ts";
import { captures, has, qualified, SCRIPT_PATH, splitAfter, sum, unfinished } from "./reading.ts";

const RECAP = "✖ failing tests:";
const LAST_COUNT = /^ℹ duration_ms /;
const RESULT = /^ *[✔✖] .* \([\d.]+ms\)$/;

interface Failure {
  title: string;
  parents: string[];
  leaf: boolean;
}

/** node:test's spec reporter prints a tree, then the counts, then each failure again with its file. */
export function nodeSpec(lines: string[]): TestReport[] {
  const { runs, rest } = splitAfter(lines, LAST_COUNT);
  let tree = runs[0]?.body ?? [];
  const reports = runs.map((_, index) => {
    const following = runs[index + 1]?.body ?? rest;
    const recap = following.slice(0, recapLength(following));
    const report = readRun(tree, recap);
    tree = following.slice(recap.length);
    return report;
  });
  const last = runs.length > 0 ? tree : lines;
  return has(last, /^ *[✔✖] .* \(\d+\.\d+ms\)$/) ? [...reports, unfinished()] : reports;
}

function recapLength(lines: string[]): number {
  if (!lines.slice(0, 3).includes(RECAP)) return 0;
  const nextTree = lines.findIndex(
    (line, index) => line.startsWith("▶ ") || (RESULT.test(line) && line[0] !== " " && !fileIn(lines[index - 1])),
  );
  return nextTree === -1 ? lines.length : nextTree;
}

function readRun(tree: string[], recap: string[]): TestReport {
  const tally = (label: string): number => sum(captures(tree, new RegExp(`^ℹ (?:${label}) (\\d+)$`)));
  const marked = failuresIn(tree);
  const waiting = new Map<string, Failure[]>();
  for (const failure of marked.toReversed()) {
    if (!waiting.has(failure.title)) waiting.set(failure.title, []);
    waiting.get(failure.title)?.push(failure);
  }
  const named = recap.flatMap((line, index) => {
    const file = fileIn(recap[index - 1]);
    const title = file && failingTitle(line);
    if (!title || SCRIPT_PATH.test(title)) return [];
    return [qualified(file, ...(waiting.get(title)?.pop()?.parents ?? []), title)];
  });
  const unnamed = [...waiting.values()].flat().filter((failure) => failure.leaf);
  const files = unnamed.filter((failure) => SCRIPT_PATH.test(failure.title));
  const claimed = tally("fail|cancelled");
  const cancelled = has(recap, /test did not finish before its parent/);
  return {
    ran: tally("pass|fail") - files.length,
    failed: named,
    complete: unnamed.length === 0 && marked.length >= claimed && named.length <= claimed && !cancelled,
  };
}

function failuresIn(tree: string[]): Failure[] {
  const failures: Failure[] = [];
  let open: { indent: number; title: string }[] = [];
  for (const line of tree) {
    const indent = line.search(/\S/);
    if (!/^ *[▶✖✔] /.test(line)) continue;
    const closes = open.some((suite) => suite.indent === indent);
    open = open.filter((suite) => suite.indent < indent);
    const title = failingTitle(line);
    if (title) failures.push({ title, parents: open.map((suite) => suite.title), leaf: !closes });
    else if (line[indent] === "▶" && !line.endsWith("ms)")) open.push({ indent, title: line.slice(indent + 2) });
  }
  return failures;
}

function failingTitle(line: string): string | undefined {
  return /ms\) # /.test(line) ? undefined : /^ *✖ (.*?)(?: \([\d.]+ms\))?$/.exec(line)?.[1];
}

function fileIn(line = ""): string | undefined {
  return /^test at (.*):\d+:\d+$/.exec(line)?.[1];
}
