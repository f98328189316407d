import { existsSync, readFileSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { foreignLineIn, readableText } from "../../schemas/encoding.ts";
import { messageOf, Refusal } from "../../schemas/failure.ts";
import { HomeConfig } from "../../schemas/home-config.ts";
import { ProjectConfig } from "../../schemas/project-config.ts";
import { configuredKeys, knownSecrets } from "../secrets/known.ts";
import type { Home } from "../system/home.ts";
import { parseConfig } from "./parse-config.ts";

export const PROJECT_FILE = "waggle.yaml";
const MAX_CONFIG_BYTES = 256 * 1024;

/** It says which variables hold keys, so from here on this process masks those. */
export function readHomeConfig(home: Home): HomeConfig {
  const text = existsSync(home.config) && readTextFile(home.config, MAX_CONFIG_BYTES);
  const config = text ? parseConfig(text, home.config, HomeConfig) : {};
  knownSecrets.add(configuredKeys(home.env, config));
  return config;
}

/** For a process that may never need the file. While that is broken, it masks the keys in the usual variables. */
export function learnKeys(home: Home): void {
  try {
    readHomeConfig(home);
  } catch {
    knownSecrets.add(configuredKeys(home.env, {}));
  }
}

/** The nearest `waggle.yaml` in the working tree, from the folder `dir` up to the root. */
export function readProjectConfig({ path, dir }: { path: string; dir: string }): ProjectConfig {
  for (let folder = join(path, dir); ; folder = dirname(folder)) {
    const [file, misnamed] = [join(folder, PROJECT_FILE), join(folder, "waggle.yml")];
    if (existsSync(file)) return parseConfig(readTextFile(file, MAX_CONFIG_BYTES), file, ProjectConfig);
    if (existsSync(misnamed)) throw new Refusal(`${misnamed} would not be read. Rename it to ${PROJECT_FILE}.`);
    if (folder.length <= path.length) return {};
  }
}

export function readTextFile(path: string, maxBytes: number): string {
  let bytes: Buffer;
  try {
    if (statSync(path).size > maxBytes) throw new Error(`it is larger than ${maxBytes / 1024} KiB`);
    bytes = readFileSync(path);
  } catch (error) {
    throw new Refusal(`Cannot read ${path}: ${messageOf(error)}.`);
  }
  const text = readableText(bytes);
  if (text === null) throw new Refusal(`${path} is not a text file: it has NUL bytes. Save it as UTF-8.`);
  const foreign = foreignLineIn(bytes);
  if (foreign)
    throw new Refusal(
      `${path}:${foreign}: its encoding is an old code page that cannot be told from others. Save it as UTF-8.`,
    );
  return text;
}
