import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { join, resolve } from "node:path";
import { readTextFile } from "../../infra/config/config-files.ts";
import { MAX_TASK_BYTES } from "../../infra/config/new-run.ts";
import { Refusal } from "../../schemas/failure.ts";
import { DOCUMENTS, fileOf, INDEX_FILE, RECORDS_FOLDER } from "../../schemas/spec/documents.ts";
import { paragraphs } from "../../schemas/text.ts";

/** One word with a slash or a file's ending is a mistyped path, and no specification. */
const PATH = /^(?=\S*$).*(\/|\.(md|markdown|txt|rst|json|ya?ml|xml|html|pdf|docx?)$)/i;

/** `path` and `files` are real paths. Words have neither. */
export interface Specification {
  text: string;
  path?: string;
  files: string[];
}

/** A file, a folder that `waggle spec` wrote, or else the words themselves. */
export function readSpecification(given: string, cwd: string): Specification {
  const named = resolve(cwd, given);
  if (!given.trim() || !existsSync(named)) {
    if (PATH.test(given)) throw new Refusal(`There is no ${named}. Name a file or a spec's folder, or give words.`);
    return specificationOf(given);
  }
  const path = realpathSync(named);
  const files = statSync(path).isDirectory() ? documentsIn(path) : [path];
  const read = files.filter((file) => file === path || !file.endsWith(fileOf("research")));
  return { ...specificationOf(paragraphs(...read.map((file) => readTextFile(file, 2 * MAX_TASK_BYTES)))), path, files };
}

export function specificationOf(words: string): Specification {
  const text = words.replace(/\r\n?/g, "\n").trim();
  if (!text)
    throw new Refusal('The specification is empty. Say what to build: waggle create "A CLI that counts words"');
  if (Buffer.byteLength(text) > MAX_TASK_BYTES)
    throw new Refusal(`The specification is over ${MAX_TASK_BYTES / 1024} KiB. Shorten it.`);
  return { text, files: [] };
}

function documentsIn(folder: string): string[] {
  const missing = (["requirements", "epics"] as const).map(fileOf).find((name) => !existsSync(join(folder, name)));
  if (missing)
    throw new Refusal(
      `${folder} is no finished spec, as it has no ${missing}. Name a file, or what "waggle spec" wrote.`,
    );
  const records = join(folder, RECORDS_FOLDER);
  const decisions = existsSync(records) ? readdirSync(records).filter((name) => name.endsWith(".md")) : [];
  const names = [INDEX_FILE, ...DOCUMENTS.map(fileOf), ...decisions.sort().map((name) => join(RECORDS_FOLDER, name))];
  return names.map((name) => join(folder, name)).filter(existsSync);
}
