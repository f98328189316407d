import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, isAbsolute, join } from "node:path";
import type { Variables } from "../../schemas/provider.ts";
import { userHome } from "../system/home.ts";

const CONNECTING =
  "(https?|no|all)_proxy|SSL_CERT_(FILE|DIR)|NODE_EXTRA_CA_CERTS|(REQUESTS|CURL)_CA_BUNDLE|GIT_SSL_CAINFO";
const CONNECTION_VARIABLE = new RegExp(`^(${CONNECTING})$`, "i");
const REGISTRY_VARIABLE = new RegExp(
  `^(${[
    CONNECTING,
    "npm_config_((@.*:)?registry|cafile|(https_|no)?proxy|strict_ssl|//.*)",
    "YARN_(NPM_REGISTRY_SERVER|REGISTRY)|COREPACK_(NPM_REGISTRY|INTEGRITY_KEYS)",
    "PIP_((EXTRA_)?INDEX_URL|FIND_LINKS|NO_INDEX|CERT|CLIENT_CERT|TRUSTED_HOST|PROXY|(DEFAULT_)?TIMEOUT|CONFIG_FILE)",
    "UV_((DEFAULT_|EXTRA_)?INDEX\\w*|FIND_LINKS|NATIVE_TLS|INSECURE_HOST)",
    "GO(PROXY|NOPROXY|SUMDB|NOSUMDB|PRIVATE|INSECURE)",
    "CARGO_(HTTP_\\w+|REGISTRIES_\\w+_INDEX)",
  ].join("|")})$`,
  "i",
);

/** Package managers' settings, relative to the home. They may hold passwords, so they are gone after set-up. */
export const REGISTRY_FILES = [
  ...[".npmrc", ".yarnrc", ".yarnrc.yml", ".config/pnpm/rc", ".config/pip/pip.conf", ".pip/pip.conf"],
  ...[".config/uv/uv.toml", ".config/go/env", ".m2/settings.xml", ".gradle/init.gradle"],
];

/** Cargo finds what it fetched only under the same source settings, so this one stays, without its tokens. */
const CARGO_CONFIG = ".cargo/config.toml";

/** The sandbox sees these as they are. */
const SYSTEM_FILES = ["/etc/npmrc", "/etc/pip.conf", "/etc/uv/uv.toml", "/etc/maven/settings.xml"];

/** The user's registry, proxy and certificate variables. */
export function registryVariables(env: Variables): Record<string, string> {
  return Object.fromEntries(
    Object.entries(env).flatMap(([name, value]) =>
      value !== undefined && REGISTRY_VARIABLE.test(name) ? [[name, value]] : [],
    ),
  );
}

/** Only the proxy and certificate variables. */
export function connectionVariables(env: Variables): Record<string, string> {
  return Object.fromEntries(Object.entries(registryVariables(env)).filter(([name]) => CONNECTION_VARIABLE.test(name)));
}

/** The text of each file of settings, and each variable as `NAME=value`. */
export function registrySettings(env: Variables): string[] {
  const own = [...REGISTRY_FILES, CARGO_CONFIG].map((name) => join(userHome(env), name));
  const files = [...own, ...SYSTEM_FILES, env.PIP_CONFIG_FILE ?? ""].map((path) => {
    try {
      return readFileSync(path, "utf8");
    } catch {
      return "";
    }
  });
  return [...files, ...Object.entries(registryVariables(env)).map(([name, value]) => `${name}=${value}`)];
}

/** The same variables, for a sandbox whose only proxy is the worker's. */
export function withoutProxies(variables: Record<string, string>): Record<string, string> {
  return Object.fromEntries(Object.entries(variables).filter(([name]) => !/_(no)?proxy$/i.test(name)));
}

/**
 * Copies the user's registry settings into a private home. Returns the files and folders that the settings name.
 * With `isProxied`, Maven's proxies are left out, as no variable overrides them.
 */
export function lendRegistrySettings(env: Variables, privateHome: string, isProxied = false): string[] {
  const named = Object.values(registryVariables(env));
  for (const name of [...REGISTRY_FILES, CARGO_CONFIG]) {
    const source = join(userHome(env), name);
    if (!existsSync(source)) continue;
    const whole = readFileSync(source, "utf8");
    const text = isProxied ? whole.replace(/<proxies>[\s\S]*?<\/proxies>/, "") : whole;
    // The user's own folders for installs and caches are not there inside.
    const dropped =
      name === CARGO_CONFIG
        ? /^\s*(token|target-dir)\s*=.*$/gm
        : /^\s*(prefix|cache|(cache|store)-dir|GO(PATH|BIN|(MOD)?CACHE))\s*=.*$/gm;
    mkdirSync(dirname(join(privateHome, name)), { recursive: true });
    writeFileSync(
      join(privateHome, name),
      text.replace(dropped, "").replace(/<localRepository>.*<\/localRepository>/, ""),
    );
    for (const [, path = ""] of text.matchAll(/^\s*(?:cafile|cainfo|cert)\s*=\s*"?([^"\r\n]+)/gm)) named.push(path);
  }
  return pathsAmong(named);
}

export function pathsAmong(values: string[]): string[] {
  return values.filter((value) => isAbsolute(value) && existsSync(value));
}
