import { posix } from "node:path";
import { XMLParser } from "fast-xml-parser";
import type { Coverage } from "../../../schemas/coverage.ts";
import { cutLines } from "../../../schemas/lines.ts";

const MAX_LINE_CHARS = 5000;

type Hits = Map<string, Map<number, boolean>>;

interface Cobertura {
  coverage?: {
    sources?: { source?: unknown[] };
    packages?: {
      package?: { classes?: { class?: { filename?: string; lines?: { line?: Record<string, string>[] } }[] } }[];
    };
  };
}

/** Reads reports in LCOV and Cobertura. */
export function parseCoverage(reports: { path: string; text: string }[]): Coverage {
  return reports.flatMap(({ path, text }) => {
    const hits: Hits = new Map();
    (/^SF:/m.test(text) ? readLcov : readCobertura)(text, hits);
    return [...hits].map(([names, lines]) => {
      const those = (isHit: boolean): number[] => [...lines].flatMap(([line, each]) => (each === isHit ? line : []));
      return { names: names.split("\0"), near: posix.dirname(path), hit: those(true), missed: those(false) };
    });
  });
}

function readLcov(report: string, hits: Hits): void {
  let lines = new Map<number, boolean>();
  for (const [, path, line, count] of cutLines(report, MAX_LINE_CHARS).matchAll(
    /^(?:SF:(.+)|DA:(\d+),([^,\s]+).*)$/gm,
  )) {
    if (path) lines = linesOf(hits, [path.trim()]);
    else note(lines, line, count);
  }
}

function readCobertura(report: string, hits: Hits): void {
  const { coverage } = parseXml(report);
  const sources = (coverage?.sources?.source ?? []).filter((source) => typeof source === "string");
  for (const { classes } of coverage?.packages?.package ?? []) {
    for (const { filename = "", lines: listed } of classes?.class ?? []) {
      const isWhole = sources.length === 0 || posix.isAbsolute(filename);
      const lines = linesOf(hits, isWhole ? [filename] : sources.map((source) => posix.join(source, filename)));
      for (const line of listed?.line ?? []) note(lines, line.number, line.hits);
    }
  }
}

function parseXml(report: string): Cobertura {
  const isArray = (name: string): boolean => ["source", "package", "class", "line"].includes(name);
  try {
    return new XMLParser({ ignoreAttributes: false, attributeNamePrefix: "", parseTagValue: false, isArray }).parse(
      report,
    );
  } catch {
    return {};
  }
}

function linesOf(hits: Hits, names: string[]): Map<number, boolean> {
  const plain = names.map((name) => posix.normalize(name.replace(/^file:\/\//, "").replaceAll("\\", "/"))).join("\0");
  const lines = hits.get(plain) ?? new Map();
  hits.set(plain, lines);
  return lines;
}

function note(lines: Map<number, boolean>, line: string | undefined, count: string | undefined): void {
  if (Number(line) > 0) lines.set(Number(line), Boolean(lines.get(Number(line))) || Number(count) > 0);
}
