import { DAY_MS } from "./duration.ts";
import { sum } from "./figures.ts";
import type { Issue } from "./issue.ts";
import { filesNamedIn, hasLabel } from "./issue-clues.ts";
import type { RunState } from "./run-state.ts";
import { listSome, plural } from "./text.ts";

export interface ScorePart {
  name: "priority" | "age" | "simplicity" | "dependencies" | "type" | "history";
  points: number;
  why: string;
}

/** An ended run, as far as it tells whether an issue is like it. */
export interface Precedent extends Pick<RunState, "id" | "status"> {
  words: Set<string>;
  /** Each path that it changed, with and without its leading folders. */
  names: Set<string>;
}

export interface Circumstances {
  now: number;
  /** The open issues that it waits for, in words. */
  blockers: string[];
  blocksOthers: boolean;
  /** In its repository, newest first. */
  precedents: Precedent[];
}

type Points = Omit<ScorePart, "name">;

const PRIORITIES = { urgent: 30, p0: 30, high: 20, p1: 20, normal: 10, p2: 10, low: 5, p3: 5 };
const MOST_COMPARED = 20;
const TYPES = { security: 10, bug: 10, feature: 5, enhancement: 5 };
const AGES = [
  { days: 7, points: 15 },
  { days: 3, points: 10 },
  { days: 1, points: 5 },
];
const LENGTHS = [
  { chars: 500, points: 12 },
  { chars: 1500, points: 8 },
  { chars: 4000, points: 4 },
];

/** From 0 to 100. The highest goes first. */
export function scoreOf(issue: Issue, known: Circumstances): { score: number; parts: ScorePart[] } {
  const files = filesNamedIn(`${issue.title}\n${issue.body}`);
  const parts: ScorePart[] = [
    { name: "priority", ...byLabel(issue, PRIORITIES) },
    { name: "age", ...byAge(issue, known.now) },
    { name: "simplicity", ...bySimplicity(issue, files) },
    { name: "dependencies", ...byDependencies(known) },
    { name: "type", ...byLabel(issue, TYPES) },
    { name: "history", ...byHistory(issue, files, known.precedents) },
  ];
  return { score: Math.max(0, sum(parts.map(({ points }) => points))), parts };
}

export function precedentOf({ id, status, title, work }: RunState): Precedent {
  const paths = (work?.files ?? []).map(({ path }) => path.split("/"));
  const names = paths.flatMap((parts) => parts.map((_, index) => parts.slice(index).join("/")));
  return { id, status, words: wordsOf(title), names: new Set(names) };
}

function byLabel({ labels }: Issue, table: Record<string, number>): Points {
  const [label, points = 0] = Object.entries(table).find(([name]) => hasLabel(labels, name)) ?? [];
  return { points, why: label ?? "no such label" };
}

function byAge({ createdAt }: Issue, now: number): Points {
  const age = AGES.find(({ days }) => now - Date.parse(createdAt) > days * DAY_MS);
  return { points: age?.points ?? 0, why: age ? `over ${plural(age.days, "day")}` : "under a day" };
}

/** An issue that names no file leaves the place to be found. */
function bySimplicity({ body }: Issue, { length: files }: string[]): Points {
  const forLength = LENGTHS.find(({ chars }) => body.length <= chars)?.points ?? 0;
  const forFiles = files > 5 ? 0 : files === 1 || files === 2 ? 8 : 4;
  return { points: forLength + forFiles, why: `${plural(body.length, "character")}, ${plural(files, "file")}` };
}

function byDependencies({ blockers, blocksOthers }: Circumstances): Points {
  const whys = [blocksOthers && "blocks others", blockers.length > 0 && `blocked by ${listSome(blockers, 3)}`];
  return {
    points: (blocksOthers ? 15 : 0) - (blockers.length ? 15 : 0),
    why: whys.filter(Boolean).join(", ") || "none",
  };
}

/** Similar work changed a file that the issue names, or had half of the words of its title. The latest counts. */
function byHistory({ title }: Issue, files: string[], precedents: Precedent[]): Points {
  const [words, names] = [[...wordsOf(title)], files.slice(0, MOST_COMPARED)];
  const similar = precedents.find((earlier) => {
    const shared = words.filter((word) => earlier.words.has(word)).length;
    const isAlike = shared > 0 && shared * 2 >= words.length + earlier.words.size - shared;
    return isAlike || names.some((name) => earlier.names.has(name));
  });
  if (!similar) return { points: 0, why: "no similar work" };
  return similar.status === "done"
    ? { points: 10, why: `${similar.id} succeeded` }
    : { points: -5, why: `${similar.id} failed` };
}

function wordsOf(title: string): Set<string> {
  return new Set(title.toLowerCase().match(/[\p{L}\p{N}]{4,}/gu));
}
