import { existsSync, readdirSync, statSync } from "node:fs";
import { basename, dirname, join, relative, resolve } from "node:path";
import { readTextFile } from "../../infra/config/config-files.ts";
import { Refusal } from "../../schemas/failure.ts";
import { DOCUMENTS, fileOf, INDEX_FILE, RECORDS_FOLDER } from "../../schemas/spec/documents.ts";
import { hasStories, parseStories, type Story } from "../../schemas/spec/stories.ts";

export type { Story } from "../../schemas/spec/stories.ts";
export { tasksOfStories } from "../../schemas/spec/story-tasks.ts";

const MAX_BYTES = 4 * 1024 * 1024;
const OWN_FILES = [INDEX_FILE, ...DOCUMENTS.map(fileOf)].map((name) => name.toLowerCase());

/** The stories of the spec at `path`, which is its folder or any of its files. Undefined if that is no spec. */
export function readStories(path: string): Story[] | undefined {
  const kind = existsSync(path) ? statSync(path) : undefined;
  if (kind?.isFile() && hasStories(readTextFile(path, MAX_BYTES))) return storiesIn(path);
  const folder = kind?.isDirectory() ? path : kind?.isFile() && folderOf(path);
  if (!folder) return undefined;
  const names = readdirSync(folder);
  const [epics, ...others] = (["epics", "research", "brief"] as const).map((document) =>
    names.find((name) => name.toLowerCase() === fileOf(document)),
  );
  const isSpec = others.every(Boolean);
  if (epics && (isSpec || hasStories(readTextFile(join(folder, epics), MAX_BYTES))))
    return storiesIn(join(folder, epics));
  if (!isSpec) return undefined;
  throw new Refusal(`The spec in ${folder} has no ${fileOf("epics")} yet. Finish it: waggle resume RUN`);
}

function folderOf(file: string): string | undefined {
  if (basename(dirname(resolve(file))) === RECORDS_FOLDER) return join(file, "../..");
  return OWN_FILES.includes(basename(file).toLowerCase()) ? dirname(file) : undefined;
}

function storiesIn(file: string): Story[] {
  const folder = dirname(resolve(file));
  let root = folder;
  while (root !== dirname(root) && !existsSync(join(root, ".git"))) root = dirname(root);
  const shown = root === dirname(root) ? basename(folder) : relative(root, folder) || ".";
  return parseStories(readTextFile(file, MAX_BYTES), file, shown);
}
