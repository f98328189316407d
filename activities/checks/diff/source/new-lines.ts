import type { FileChange } from "../../../../schemas/change.ts";
import { languageOf } from "../../../../schemas/source-paths.ts";
import { type Source, scan } from "./scan.ts";

export interface NewLine {
  change: FileChange;
  /** All the lines of the file after the change. */
  lines: Source[];
  index: number;
}

/** Longer lines are generated, and clipping them bounds the cost of every pattern. */
const MAX_LINE = 500;

/** The lines of source code that the changes add, without those that only moved, within a file or between files. */
export function newLines(changes: FileChange[]): NewLine[] {
  const sources = changes.filter((change) => languageOf(change.path));
  const removed = removedLines(sources);
  return sources.flatMap((change) => {
    const raw = trimmedLines(change.after);
    const lines = linesOf(change);
    const added = change.addedLines.filter((line) => raw[line - 1] && add(removed, raw[line - 1] ?? "", -1) < 0);
    return added.map((line) => ({ change, lines, index: line - 1 }));
  });
}

function removedLines(changes: FileChange[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const change of changes) {
    const added = new Set(change.addedLines);
    for (const line of trimmedLines(change.before)) add(counts, line, 1);
    for (const [index, line] of trimmedLines(change.after).entries()) if (!added.has(index + 1)) add(counts, line, -1);
  }
  return counts;
}

function add(counts: Map<string, number>, key: string, amount: number): number {
  const count = (counts.get(key) ?? 0) + amount;
  counts.set(key, count);
  return count;
}

function trimmedLines(content: string | null): string[] {
  return content?.split("\n").map((line) => line.trim()) ?? [];
}

function linesOf({ path, after }: FileChange): Source[] {
  const source = scan(after ?? "", languageOf(path) ?? "c");
  const split = (view: string): string[] => view.split("\n").map((line) => line.slice(0, MAX_LINE).trimEnd());
  const [text, comment] = [split(source.text), split(source.comment)];
  return split(source.code).map((code, index) => ({ code, text: text[index] ?? "", comment: comment[index] ?? "" }));
}
