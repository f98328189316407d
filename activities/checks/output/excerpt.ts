/** A line that names a failing test or a compiler's error. */
const FAILURE = [
  /^\s*(?:not ok\b(?!.*# TODO)|[✖✗×✕●] (?!Console)|\d+\) \S|FAIL(?:ED)?\b|--- FAIL|ERROR(?::| \S+\.py)|panic: )/,
  /^(?:_{3,} .* _{3,}$|E {3}|---- .* ----$|error(?:\[\w+\])?: |\[ERROR\] \S|e: |thread '.* panicked)/,
  /\berror TS\d+|:\d+: (?:fatal )?error\b|^\s*\d+:\d+ +error |^[\w./-]+:\d+:\d+: (?!warning)| FAILED(?: +\[ *\d+%\])?$|<(?:failure|error)\b/,
];
/** A line that may explain a failure, but that passing tests print too. */
const SUSPECT = /(?:Error|Exception)\b|\b(?:error|fatal|failed|Traceback)\b/;
const PASSING = /^\s*(?:ok\b|[✔✓√] |PASS\b|--- PASS|=== RUN|# Subtest)|\.\.\. ok$| PASSED(?: +\[ *\d+%\])?$|^\[INFO\]/;
const RUNTIME_FRAME =
  /\bnode:[\w/]+:\d|node_modules\/.*:\d+:\d+\)?$|^\s*at (?:org\.junit|java\.base)|\/rustc\/|\((?:<anonymous>|index \d+)\)$/;

const SUMMARY_LINES = 15;
const LINES_BEFORE = 4;
const LINES_AFTER = 30;
const GAP_CHARS = gap(99_999_999).length + 1;

/** The part of a failed check's output that is needed to repair it, in at most `maxChars`. */
export function excerpt(output: string, maxChars = 6000): string {
  if (output.length <= maxChars) return output.toWellFormed();
  const width = Math.min(600, Math.max(40, Math.floor(maxChars / 6)));
  const lines = output
    .trimEnd()
    .split(/\r?\n/)
    .map((line) => clip(line, width));
  const all = [...lines.keys()];
  const matching = (patterns: RegExp[]): number[] =>
    all.filter((index) => patterns.some((pattern) => pattern.test(lines[index] ?? "")) && !isPassing(lines[index]));
  const failures = matching(FAILURE);
  const ending = all.toReversed();
  const kept = choose(lines, [
    { wanted: ending.slice(0, SUMMARY_LINES), upTo: maxChars * 0.25 },
    { wanted: failures, upTo: maxChars * 0.5 },
    { wanted: surroundings(lines, failures), upTo: maxChars * 0.9 },
    { wanted: surroundings(lines, matching([SUSPECT])), upTo: maxChars },
    { wanted: failures, upTo: maxChars },
    { wanted: failures.length > 0 ? [] : all.slice(0, SUMMARY_LINES), upTo: maxChars },
    { wanted: failures.length > 0 ? [] : ending, upTo: maxChars },
  ]);
  return render(lines, kept).slice(0, Math.max(0, maxChars)).toWellFormed();
}

/** Takes each list's lines in order, until the whole selection would pass that list's size. */
function choose(lines: string[], lists: { wanted: Iterable<number>; upTo: number }[]): Set<number> {
  const kept = new Set<number>();
  let size = GAP_CHARS;
  for (const { wanted, upTo } of lists) {
    for (const index of wanted) {
      if (kept.has(index)) continue;
      const neighbours =
        Number(index === 0 || kept.has(index - 1)) + Number(index === lines.length - 1 || kept.has(index + 1));
      const cost = (lines[index]?.length ?? 0) + 1 + GAP_CHARS * (1 - neighbours);
      if (size + cost > upTo) break;
      kept.add(index);
      size += cost;
    }
  }
  return kept;
}

function* surroundings(lines: string[], anchors: number[]): Generator<number> {
  for (const anchor of anchors) {
    for (let at = anchor; at <= anchor + LINES_AFTER && !isPassing(lines[at]); at++) {
      if (at === anchor || !RUNTIME_FRAME.test(lines[at] ?? "")) yield at;
    }
    for (let at = anchor - 1; at >= anchor - LINES_BEFORE && !isPassing(lines[at]); at--) yield at;
  }
}

/** Also true beyond either end of the output, which ends a failure's surroundings just the same. */
function isPassing(line: string | undefined): boolean {
  return line === undefined || PASSING.test(line);
}

function render(lines: string[], kept: Set<number>): string {
  const shown: string[] = [];
  let next = 0;
  for (const index of [...[...kept].sort((a, b) => a - b), lines.length]) {
    if (index > next) shown.push(gap(index - next));
    if (index < lines.length) shown.push(lines[index] ?? "");
    next = index + 1;
  }
  return shown.join("\n");
}

function gap(count: number): string {
  return `[… ${count} ${count === 1 ? "line" : "lines"} left out]`;
}

function clip(line: string, width: number): string {
  if (line.length <= width) return line;
  const third = Math.floor(width / 3);
  return `${line.slice(0, 2 * third - 5)} […] ${line.slice(-third)}`;
}
