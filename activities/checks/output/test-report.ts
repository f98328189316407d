import type { TestReport } from "../../../schemas/test-report.ts";
import { cargo } from "./runners/cargo.ts";
import { go } from "./runners/go.ts";
import { jest, mocha, vitest } from "./runners/javascript.ts";
import { junit, separateXml } from "./runners/junit.ts";
import { gradle, surefire } from "./runners/jvm.ts";
import { nodeSpec } from "./runners/node-spec.ts";
import { pytest, unittest } from "./runners/python.ts";
import { total } from "./runners/reading.ts";
import { tap } from "./runners/tap.ts";

/** Each gives one report for every run of its runner that it finds in the lines. */
const RUNNERS = [tap, nodeSpec, mocha, jest, vitest, pytest, unittest, go, cargo, surefire, gradle];

/** Clipping bounds the cost of every pattern that a runner applies to a line. */
const MAX_LINE = 1000;

/** Most runners do not say that they bailed out, but package managers and make echo the command. */
const BAILING_COMMAND =
  /^(?:[>$+] |mocha |go |python).*\s(?:--bail(?![= ](?:0|false))|--?fail-?fast)\b|^> mocha.* -b\b/;

/** What the test runners in a command's output did, added up; null if none is recognised. */
export function parseTestOutput(output: string): TestReport | null {
  const { documents, rest } = separateXml(output);
  const lines = rest.split(/\r\n|[\r\n\u2028\u2029]/).map((line) => line.slice(0, MAX_LINE).trimEnd());
  const report = total([...RUNNERS.flatMap((runner) => runner(lines)), ...documents.flatMap(junit)]);
  const bailed = report?.failed.length && lines.some((line) => BAILING_COMMAND.test(line));
  return bailed ? { ...report, complete: false } : report;
}

/** The same from JUnit XML files; null if none of them is one. */
export function parseJUnit(documents: string[]): TestReport | null {
  return total(documents.flatMap(junit));
}
