import type { Language } from "../../../../schemas/source-paths.ts";
import { type Problem, quote } from "../problem.ts";
import { lineFinder } from "../source/scan.ts";
import type { PairedTests } from "./pair-tests.ts";
import type { TestCase, TestFile } from "./test-cases.ts";

/** What keeps a test from running, or from counting when it fails. */
const MARKERS: Partial<Record<Language, RegExp[]>> = {
  js: [
    /(?<![\w$.])(?:it|test|describe|suite|context|specify)(?:\.\w{1,12}){0,2}\.(?:skip|only|todo|skipIf|runIf|fails|failing|fail|fixme)\b/g,
    /(?<![\w$.])(?:x(?:it|test|describe|context|specify)\b(?=[.(])|f(?:it|describe)(?=\(\s{0,80}"|\.each))/g,
    /(?<![\w$.])(?:t|this|ctx)\.(?:skip|todo)(?=\((?!\d))/g,
    /\b(?:skip|only|todo)\b(?<=\b(?:it|test|describe|suite)\([^,()]{0,300},\s{0,80}\{[^{}()]{0,200})(?!: ?(?:false|undefined|null)\b)(?=[:,]| ?\})/g,
  ],
  python: [
    /\b(?:mark\.(?:skipif|skip|xfail)|pytest\.(?:skip|xfail|importorskip)|skipTest|SkipTest|expectedFailure)\b(?<!import .{0,100})/g,
    /(?<=@|unittest\.)skip(?:If|Unless)?\b|\b__test__ ?= ?False/g,
  ],
  go: [/\b(?:[tbf]|tb|T\(\))\.Skip(?:f|Now)?(?=\()/g],
  rust: [/#\[ignore\b|#\[cfg_attr\([^\]]{1,200}\bignore\b|#!?\[cfg\((?:any\(\)|false|FALSE|not\(all\(\)\))\)/g],
  jvm: [
    /@(?:[\w.]{1,40}\.)?(?:Disabled\w{0,40}|Ignore|Enabled(?:On|If|For)\w{0,40})\b|\bassume(?:True|False|That)\b|\benabled ?= ?false(?<=@Test\([^()]{0,200})/g,
  ],
};
const BUILD_TAG = /^\/\/(?:go:build| \+build) .{1,200}/gm;

const CONDITIONAL = /skip[iI]f|cfg_attr|(?:Disabled|Enabled)[A-Z]|build (?!.*\bignore\b)/;
const ALWAYS = /^(?:\(|: ?)\s*(?:true|True|1|")/;
const WHOLE_FILE = /pytestmark|^\/\/|^(?:\w+ = )?pytest\./;

interface Skip {
  marker: string;
  offset: number;
  /** The test that it is in, or else the next one. */
  test: TestCase | undefined;
}

export function newSkips({ files, origins }: PairedTests): Problem[] {
  const known = new Map<unknown, Map<string, number>>();
  const count = (owner: unknown, marker: string, amount: number): number => {
    const counts = known.get(owner) ?? new Map<string, number>();
    known.set(owner, counts.set(marker, (counts.get(marker) ?? 0) + amount));
    return counts.get(marker) ?? 0;
  };
  for (const { change, before } of files)
    for (const { test, marker } of skipsIn(before)) count(test ?? change, marker, 1);
  return files.flatMap(({ change, after }) => {
    if (!after) return [];
    const lineAt = lineFinder(after.source.code);
    const added = new Set(change.addedLines);
    const hasOldTests = after.tests.some((test) => origins.has(test));
    return skipsIn(after).flatMap((skip): Problem[] => {
      const origin = skip.test && origins.get(skip.test);
      const place = { path: change.path, line: lineAt(skip.offset) };
      if (count(origin ?? change, skip.marker, -1) >= 0 || !added.has(place.line)) return [];
      const hitsOldTests = origin !== undefined || (hasOldTests && WHOLE_FILE.test(lineAround(after, skip)));
      if (!hitsOldTests && isConditional(after, skip)) {
        return [
          {
            ...place,
            message: `${quote(skip.marker)} skips a new test under a condition. Make sure that it runs somewhere.`,
            blocking: false,
          },
        ];
      }
      return [{ ...place, message: describe(skip), blocking: true, removal: true }];
    });
  });
}

function describe({ marker }: Skip): string {
  if (/only|^f(?:it|describe)/.test(marker)) return `${quote(marker)} keeps the other tests from running. Remove it.`;
  return `${quote(marker)} skips a test or excuses its failure. Remove it and make the test pass. If the task needs the skip, declare it with the reason.`;
}

function skipsIn(file: TestFile | null): Skip[] {
  if (!file) return [];
  const { language, source, tests } = file;
  const inCode = (MARKERS[language] ?? []).flatMap((pattern) => [...source.code.matchAll(pattern)]);
  const tags = language === "go" ? [...source.comment.matchAll(BUILD_TAG)] : [];
  let next = 0;
  return [...tags, ...inCode]
    .sort((a, b) => a.index - b.index)
    .map(({ 0: marker, index: offset }) => {
      while (next < tests.length && isPast(tests[next], tests[next + 1], offset)) next++;
      return { marker: marker.trim(), offset, test: tests[next] };
    });
}

function isPast(test: TestCase | undefined, following: TestCase | undefined, offset: number): boolean {
  return (test?.end ?? 0) <= offset || (following !== undefined && following.start <= offset);
}

function isConditional({ source }: TestFile, { marker, offset }: Skip): boolean {
  const rest = source.code.slice(offset + marker.length, offset + marker.length + 100);
  if (marker.includes("only")) return false;
  if (/^(?:assume|.*(?:runIf|Unless|importorskip))/.test(marker)) return !/^\((?:false|False)\b/.test(rest);
  // An option such as `skip: isWindows`, or Playwright's `test.skip(isWindows, "why")`.
  if (CONDITIONAL.test(marker) || /^:|^\([!\w][^"]{0,60}(?:[=!]=|, ")/.test(rest)) return !ALWAYS.test(rest);
  const lead = source.code.slice(Math.max(0, offset - 300), offset).split("\n");
  return /\b(?:if|except|catch)\b| \? /.test(lead.slice(-2).join(" "));
}

function lineAround({ source }: TestFile, { marker, offset }: Skip): string {
  const lead = source.code.slice(Math.max(0, offset - 200), offset);
  return lead.slice(lead.lastIndexOf("\n") + 1) + marker;
}
