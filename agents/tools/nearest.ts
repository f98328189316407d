import { distance } from "fastest-levenshtein";
import { numbered } from "./read.ts";

const COMPARED_CHARS = 120;
const MOST_LINES = 20;

/** Shows the model the part of a file that it probably meant. This is only ever advice: no edit is made by similarity. */
export function nearestLines(text: string, old: string): string {
  const gist = (line: string): string => line.trim().slice(0, COMPARED_CHARS);
  const lines = text.split(/\r?\n/, 100_000);
  const gists = lines.map(gist);
  const wanted = old.split(/\r?\n/, MOST_LINES).map(gist);
  const anchor = wanted.reduce(
    (longest, line, index) => (line.length > (wanted[longest]?.length ?? 0) ? index : longest),
    0,
  );
  const likeness = (a = "", b = ""): number => 1 - distance(a, b) / Math.max(a.length, b.length, 1);

  let best = { score: 0, start: 0 };
  gists.forEach((line, index) => {
    const start = index - anchor;
    const agreeing = wanted.filter((each, step) => each && gists[start + step] === each).length;
    const score = likeness(line, wanted[anchor]) + agreeing;
    if (score > best.score) best = { score, start };
  });
  if (best.score < 0.4) return "Nothing in it is close. Read the file again.";
  const from = Math.max(0, best.start - 1);
  const shown = lines.slice(from, best.start + wanted.length + 1).map((line, step) => numbered(line, from + step + 1));
  return `The nearest lines are below. Copy them exactly, indentation included.\n${shown.join("\n")}`;
}
