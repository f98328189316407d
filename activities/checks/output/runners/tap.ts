import type { TestReport } from "../../../../schemas/test-report.ts";
import { captures, has, qualified, SCRIPT_PATH, splitBefore, sum } from "./reading.ts";

const HEADER = /^TAP version \d+$/;
const PLAN = /^1\.\.(\d+)/;
const POINT = /^( *)(not )?ok(?: \d+)?(?:$| (?!\s)(?:- )?(.*))/;
const DIRECTIVE = /(?:^| )# (?:skip|todo)/i;

interface Point {
  indent: number;
  ok: boolean;
  title: string;
  parents: string[];
  /** The YAML block that follows the point. */
  details: string[];
  /** It fails only because a subtest does. */
  inherited: boolean;
}

export function tap(lines: string[]): TestReport[] {
  if (has(lines, HEADER)) return splitBefore(lines, HEADER).map(readStream);
  return has(lines, PLAN) && has(lines, POINT) ? [readStream(lines)] : [];
}

function readStream(lines: string[]): TestReport {
  const points = readPoints(lines);
  const tests = points.filter((point) => field(point, "type") !== "suite");
  const judged = tests.filter((point) => !DIRECTIVE.test(point.title));
  const failures = points.filter((point) => !point.ok && !point.inherited && !DIRECTIVE.test(point.title));
  const tally = (label: string): number => sum(captures(lines, new RegExp(`^# (?:${label}) +(\\d+)$`)));
  const unseen = Math.max(0, tally("tests") - tests.length);
  const accounted =
    unseen > 0
      ? judged.filter((point) => !point.ok).length >= tally("fail|cancelled")
      : sum(captures(lines, PLAN)) <= points.filter((point) => point.indent === 0).length;
  return {
    ran: judged.filter((point) => !neverRan(point)).length + unseen,
    failed: failures.filter((point) => !neverRan(point)).map(nameOf),
    complete: accounted && has(lines, PLAN) && !has(lines, /^ *Bail out!/) && !failures.some(neverRan),
  };
}

function readPoints(lines: string[]): Point[] {
  const points: Point[] = [];
  let open: { indent: number; title: string }[] = [];
  let heading = "";
  let failedAt = -1;
  for (let index = 0; index < lines.length; index++) {
    const line = lines[index] ?? "";
    const [, margin, subtest] = /^( *)# Subtest: (.*)/.exec(line) ?? [];
    const match = POINT.exec(line);
    if (margin !== undefined && subtest) {
      open = [...open.filter(({ indent }) => indent < margin.length), { indent: margin.length, title: subtest }];
      heading = "";
    } else if (line.startsWith("# ")) {
      heading = line.slice(2);
    } else if (match) {
      const indent = match[1]?.length ?? 0;
      const details = blockAt(lines, index + 1, indent);
      const suites = open.filter((parent) => parent.indent < indent).map(({ title }) => title);
      const parents = open.length > 0 ? suites : [heading];
      const point = { indent, ok: !match[2], title: match[3] ?? "", parents, details, inherited: false };
      const cause = field(point, "failureType");
      points.push({ ...point, inherited: cause ? cause === "subtestsFailed" : failedAt > indent });
      if (!point.ok || failedAt > indent) failedAt = point.ok ? -1 : indent;
      index += details.length;
    }
  }
  return points;
}

function blockAt(lines: string[], start: number, indent: number): string[] {
  const margin = " ".repeat(indent + 2);
  if (lines[start] !== `${margin}---`) return [];
  let end = start;
  while (lines[end] !== `${margin}...` && (lines[end] === "" || lines[end]?.startsWith(margin))) end++;
  return lines.slice(start, end);
}

function field({ details, indent }: Point, key: string): string | undefined {
  const prefix = `${" ".repeat(indent + 2)}${key}: `;
  const line = details.find((detail) => detail.startsWith(prefix));
  return line?.slice(prefix.length).replace(/^'|'$/g, "");
}

function neverRan(point: Point): boolean {
  if (point.ok) return false;
  return (
    field(point, "type") === "suite" ||
    field(point, "failureType") === "cancelledByParent" ||
    field(point, "exitCode") !== undefined ||
    point.title.startsWith("test exited without ending") ||
    (point.indent === 0 && point.title.startsWith("/") && SCRIPT_PATH.test(point.title))
  );
}

function nameOf(point: Point): string {
  // The location is absolute, and only its last part is the same in every checkout.
  const file = field(point, "location")?.split("/").at(-1)?.split(":")[0];
  const name = qualified(file, ...point.parents, point.title.replace(/ # time=\S+$/, ""));
  return name.replace(/\\([#\\])/g, "$1");
}
