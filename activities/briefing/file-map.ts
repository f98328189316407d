import { posix } from "node:path";
import { clip, listSome, plural } from "../../schemas/text.ts";

const MAP_CHARS = 3000;
/** For a small task, where a longer map would cost more than all that the agent reads. */
export const SHORT_MAP_CHARS = 1000;
const MOST_NAMESAKES = 8;

/** From the most detail to the least: how deep the folders go, and how many files each one names. */
const LEVELS = [
  { depth: 8, names: 300 },
  { depth: 8, names: 60 },
  { depth: 4, names: 30 },
  { depth: 2, names: 30 },
  { depth: 3, names: 6 },
  { depth: 2, names: 3 },
  { depth: 2, names: 0 },
  { depth: 1, names: 3 },
];
const ROOT_NAMES = 40;

/** When not all fits, these folders give way to the code itself. */
const AROUND_THE_CODE =
  /(^|\/)(\.[^/]+|_*tests?_*|specs?|fixtures|testdata|docs?|examples?|bench(marks?)?|vendor)(\/|$)/;

/** One line for each folder, in as much detail as fits. */
export function fileMap(paths: string[], wantedChars = MAP_CHARS): string {
  let map = "";
  for (const { depth, names } of LEVELS) {
    map = [...byFolder(paths, depth)].map(([folder, files]) => line(folder, files, names)).join("\n");
    if (map.length <= wantedChars) break;
  }
  return clip(map, MAP_CHARS);
}

/** The files whose names are made of the task's words, which makes up for what a short map leaves out. */
export function namesakesOf(task: string, paths: string[]): string[] {
  const words = new Set(wordsIn(task));
  const namesakes = paths.flatMap((path) => {
    const own = wordsIn(posix.basename(path).split(".", 1)[0] ?? "");
    return own.length > 0 && own.every((word) => words.has(word)) ? { path, letters: own.join("").length } : [];
  });
  return namesakes
    .sort((a, b) => b.letters - a.letters)
    .slice(0, MOST_NAMESAKES)
    .map(({ path }) => path);
}

function wordsIn(text: string): string[] {
  return (text.match(/\p{Lu}?\p{Ll}{1,60}|\p{Lu}{1,60}(?!\p{Ll})/gu) ?? []).map((word) => word.toLowerCase());
}

function byFolder(paths: string[], depth: number): Map<string, string[]> {
  const folders = new Map<string, string[]>([["", []]]);
  for (const path of paths) {
    const folder = path.split("/").slice(0, -1).slice(0, depth).join("/");
    const files = folders.get(folder) ?? [];
    files.push(folder ? path.slice(folder.length + 1) : path);
    folders.set(folder, files);
  }
  return folders;
}

function line(folder: string, files: string[], names: number): string {
  if (!folder) return `./: ${files.length ? listSome(files, Math.max(names, ROOT_NAMES)) : "no files"}`;
  const most = AROUND_THE_CODE.test(folder) ? Math.ceil(names / 10) : names;
  return `${folder}/: ${files.length > names * 10 ? plural(files.length, "file") : listSome(files, most)}`;
}
