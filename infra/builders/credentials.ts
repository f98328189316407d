import { readFile } from "node:fs/promises";
import picomatch from "picomatch";
import * as z from "zod";
import type { BuilderConfig } from "../../schemas/build-config.ts";
import { messageOf, RunFailure } from "../../schemas/failure.ts";
import { DOCKER_HUB, type ImageName, repositoryOf } from "../../schemas/image-name.ts";
import { jsonIn } from "../../schemas/json.ts";
import type { Variables } from "../../schemas/provider.ts";
import { knownSecrets } from "../secrets/known.ts";
import { launch } from "../system/launcher.ts";

const HELPER_TIMEOUT_MS = 30_000;
const HUB_KEY = "https://index.docker.io/v1/";

const AuthFile = z.object({
  auths: z.record(z.string(), z.object({ auth: z.string().optional() })).default({}),
  credHelpers: z.record(z.string(), z.string()).default({}),
  credsStore: z.string().optional(),
});

/** `USER:PASSWORD` in base64, by host. */
export type Logins = Record<string, string>;

/** The logins for those of these hosts that `builder.registries` names, and for no others. */
export async function loginsFor(hosts: string[], builder: BuilderConfig, env: Variables): Promise<Logins> {
  const named = [...new Set(hosts)].filter((host) => Object.hasOwn(builder.registries ?? {}, host));
  if (!builder.authFile || named.length === 0) return {};
  const { auths, credHelpers, credsStore } = await readAuthFile(builder.authFile);
  const logins: Logins = {};
  for (const host of named) {
    const key = Object.keys(auths).find((each) => hostOf(each) === host);
    const helper = credHelpers[host] ?? (key && credsStore);
    const login = helper ? await askHelper(helper, key ?? host, env) : key && auths[key]?.auth;
    if (login) logins[host] = login;
  }
  knownSecrets.add(secretsOf(logins));
  return logins;
}

export function authFileOf(logins: Logins): string {
  const entries = Object.entries(logins).map(([host, auth]) => [host === DOCKER_HUB ? HUB_KEY : host, { auth }]);
  return JSON.stringify({ auths: Object.fromEntries(entries) });
}

export function secretsOf(logins: Logins): string[] {
  const passwordOf = (login: string): string =>
    Buffer.from(login, "base64")
      .toString()
      .replace(/^[^:]*:/, "");
  return Object.values(logins).flatMap((login) => [login, passwordOf(login)]);
}

export function assertMayPush(name: ImageName, { registries = {} }: BuilderConfig): void {
  const registry = Object.hasOwn(registries, name.host) ? registries[name.host] : undefined;
  if (registry && picomatch.isMatch(name.path, registry.push ?? "**")) return;
  const fix = registry
    ? `Add it to builder.registries."${name.host}".push`
    : `Add "${name.host}": {} to builder.registries`;
  throw new RunFailure("build", `Builds may not push to ${repositoryOf(name)}. ${fix} in the worker's config.yaml.`);
}

/** What is wrong with it is not quoted, as that might be a password. */
async function readAuthFile(path: string): Promise<z.infer<typeof AuthFile>> {
  const text = await readFile(path, "utf8").catch((error) => {
    throw new RunFailure("setup", `builder.authFile cannot be read on the worker: ${messageOf(error)}`);
  });
  const file = AuthFile.safeParse(jsonIn(text)).data;
  if (file) return file;
  throw new RunFailure("setup", `${path} is not an auth file. Make one with "docker login" or "buildah login".`);
}

function hostOf(key: string): string {
  return key.replace(/^https?:\/\/([^/]+).*/, "$1").replace(`index.${DOCKER_HUB}`, DOCKER_HUB);
}

async function askHelper(helper: string, key: string, env: Variables): Promise<string> {
  const file = `docker-credential-${helper}`;
  const { stdout, error } = await launch({
    file,
    args: ["get"],
    env,
    input: key,
    timeoutMs: HELPER_TIMEOUT_MS,
  });
  const login = z.object({ Username: z.string(), Secret: z.string() }).safeParse(jsonIn(`${stdout}`)).data;
  if (login) return Buffer.from(`${login.Username}:${login.Secret}`).toString("base64");
  throw new RunFailure(
    "setup",
    `${file} gave no login for ${key} (${error?.code ?? "no JSON"}). Log in on the worker.`,
  );
}
