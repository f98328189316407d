import { readFile, realpath, stat } from "node:fs/promises";
import { posix } from "node:path";
import picomatch from "picomatch";
import { messageOf, RunFailure } from "../../schemas/failure.ts";
import type { HomeConfig } from "../../schemas/home-config.ts";
import type { Variables } from "../../schemas/provider.ts";
import type { Repository } from "../../schemas/run-state.ts";
import { type Env, REFERENCE, type SecretStep } from "../../schemas/secret-config.ts";
import { placeOf } from "../git/remote.ts";
import { isWithin, realPathOr } from "../system/files.ts";
import type { Home } from "../system/home.ts";
import { configuredKeys, knownSecrets } from "./known.ts";
import { readVault } from "./vault.ts";

const MAX_SECRET_BYTES = 64 * 1024;

/** Variables for a sandbox. `secrets` are the values among them that are masked in its output. */
export interface Granted {
  variables: Record<string, string>;
  secrets: string[];
}

interface Asker {
  home: Home;
  config: HomeConfig;
  run: { repository: Repository };
}

/** Puts each secret in the place of its reference, if `config.yaml` grants it to this repository for this step. */
export async function resolveEnv(asker: Asker, step: SecretStep, env: Env = {}): Promise<Granted> {
  const granted: Granted = { variables: {}, secrets: [] };
  for (const [variable, value] of Object.entries(env)) {
    const name = REFERENCE.exec(String(value))?.[1];
    const text = name ? await resolve(asker, step, name) : String(value);
    granted.variables[variable] = text;
    if (name) granted.secrets.push(text);
  }
  knownSecrets.add(granted.secrets.flatMap(randomPartsOf));
  return granted;
}

/** The variables that a reference may come to read, with their values. */
export function grantedVariables(env: Variables, config: HomeConfig): [string, string | undefined][] {
  const names = config.secrets?.grants?.flatMap((grant) => grant.names) ?? [];
  const isRead = ([name]: [string, unknown]): boolean => name.startsWith("VAULT_") || matches(`env/${name}`, names);
  return names.length ? Object.entries(env).filter(isRead).sort() : [];
}

/** Whether any of these globs is for the clone's path, or for its remote. */
export function isMatchFor(repository: Repository, globs: string | string[]): boolean {
  return namesOf(repository).some((name) => matches(name, globs));
}

async function resolve(asker: Asker, step: SecretStep, name: string): Promise<string> {
  const refuse = (why: string): RunFailure => new RunFailure("setup", `secret://${name} ${why}`);
  if (!isGranted(asker, step, name)) {
    const grant = JSON.stringify({ repository: namesOf(asker.run.repository).at(-1), steps: [step], names: [name] });
    throw refuse(`is not granted for ${step}. To grant it, add this to secrets.grants in config.yaml: ${grant}`);
  }
  const value = await read(asker, name).catch((error) => {
    throw refuse(`cannot be read on the worker: ${messageOf(error)}`);
  });
  if (!value)
    throw refuse(
      `is empty or missing on the worker.${name.startsWith("env/") ? ' A local one takes new variables after "waggle down".' : ""}`,
    );
  if (value.includes("\0")) throw refuse("is not text. Store it as base64.");
  if (configuredKeys(asker.home.env, asker.config).includes(value.trim()))
    throw refuse("is one of Waggle's own keys, which never reach a sandbox. Give the command a key of its own.");
  return value;
}

/** What other runs on this worker could not have written by chance, as they could a line of a service account's JSON. */
function randomPartsOf(secret: string): string[] {
  const parts = /\s/.test(secret.trim()) ? (secret.match(/[\w+/=-]{32,}/g) ?? []) : [secret];
  return parts.filter((part) => /\d/.test(part) && /[a-z]/i.test(part));
}

function isGranted({ config, run }: Asker, step: SecretStep, name: string): boolean {
  // A path that wanders, or hides that it does, could leave what a glob has granted.
  if (posix.normalize(name) !== name || /[%?\\]/.test(name)) return false;
  return (config.secrets?.grants ?? []).some(
    ({ repository, steps, names }) =>
      steps.includes(step) && matches(name, names) && isMatchFor(run.repository, repository),
  );
}

function matches(text: string, globs: string | string[]): boolean {
  return [globs].flat().includes(text) || picomatch.isMatch(text, globs, { dot: true, nonegate: true });
}

function namesOf({ path, remote }: Repository): string[] {
  const place = remote && placeOf({ url: remote });
  return place ? [path, place] : [path];
}

async function read({ home, config }: Asker, name: string): Promise<string | undefined> {
  const [, kind, rest = ""] = name.match(/^(\w+)\/(.*)$/) ?? [];
  if (kind === "env") return home.env[rest];
  if (kind === "vault") return readVault(rest, config, home.env);
  const path = await realpath(`/${rest}`);
  if (isWithin(path, realPathOr(home.keys))) throw new Error("it is among Waggle's signing keys.");
  const about = await stat(path);
  if (!about.isFile() || about.size > MAX_SECRET_BYTES)
    throw new Error(`it is not a file of up to ${MAX_SECRET_BYTES / 1024} KiB.`);
  const text = await readFile(path, "utf8");
  return /^.*\r?\n$/.test(text) ? text.trimEnd() : text;
}
