import { endpointOf } from "../../schemas/allow-list.ts";
import type { Variables } from "../../schemas/provider.ts";
import { registrySettings } from "./registries.ts";

export const PACKAGE_REGISTRIES = [
  ...["registry.npmjs.org", "registry.npmjs.com", "registry.yarnpkg.com", "repo.yarnpkg.com", "npm.jsr.io", "jsr.io"],
  // Native addons are compiled against headers from here.
  "nodejs.org",
  ...["pypi.org", "pypi.python.org", "files.pythonhosted.org"],
  // Go's proxy sends large modules from the last.
  ...["proxy.golang.org", "sum.golang.org", "storage.googleapis.com"],
  ...["crates.io", "index.crates.io", "static.crates.io", "static.rust-lang.org"],
  ...["repo.maven.apache.org", "repo1.maven.org", "maven.google.com", "dl.google.com"],
  ...["plugins.gradle.org", "plugins-artifacts.gradle.org", "services.gradle.org", "downloads.gradle.org"],
  ...["rubygems.org", "index.rubygems.org", "repo.packagist.org", "packagist.org", "api.nuget.org"],
];

/** For image builds: base images, and the packages of their systems. */
export const IMAGE_REGISTRIES = [
  ...["registry-1.docker.io", "auth.docker.io", "index.docker.io"],
  ...["production.cloudflare.docker.com", "production.cloudfront.docker.com"],
  ...["ghcr.io", "pkg-containers.githubusercontent.com", "quay.io", "*.quay.io", "gcr.io"],
  ...["mcr.microsoft.com", "*.data.mcr.microsoft.com", "registry.access.redhat.com"],
  ...["deb.debian.org", "security.debian.org", "dl-cdn.alpinelinux.org"],
  ...["archive.ubuntu.com", "security.ubuntu.com", "ports.ubuntu.com"],
];

const ADDRESS = /https?:\/\/[^\s"'<>,|]+/gi;
/** npm keeps a registry's token under its address, without the scheme. */
const NPM_LOGIN = /^(?:npm_config_)?(\/\/[^\s/]+)\S*:\w+\s*=/gim;
/** Comments, XML's own addresses, and the settings for proxies, which are no registries. `GOPROXY` names one. */
const NO_REGISTRY = [
  /<!--[\s\S]*?-->|<settings\b[^>]*>|<proxies>[\s\S]*?<\/proxies>/g,
  /^\s*(#|;|\/\/\s).*$|\s#.*$/gm,
  /^\s*"?(?!GOPROXY)[\w.-]*proxy"?\s*[\s=:].*$/gim,
];
const SECRET_SETTING = /(?:token|password|_auth|authIdent)"?\s*[=:>]\s*["']?([^\s"'<]+)/gi;
const LOGIN_IN_ADDRESS = /:\/\/(?:[^\s/@:]*:)?([^\s/@]+)@/g;

/** The registries that the user's own variables and files name, as rules of the allow-list. */
export function ownRegistries(env: Variables): string[] {
  const addresses = registrySettings(env)
    .map((text) => NO_REGISTRY.reduce((rest, pattern) => rest.replace(pattern, ""), text))
    .flatMap((text) => [
      ...(text.match(ADDRESS) ?? []),
      ...[...text.matchAll(NPM_LOGIN)].map(([, at]) => `https:${at}`),
    ]);
  const endpoints = addresses.flatMap((address) => endpointOf(address) ?? []);
  return [...new Set(endpoints.map(({ host, port }) => `${host}:${port}`))];
}

/** The passwords and tokens in the same settings. */
export function registryPasswords(env: Variables): string[] {
  const text = registrySettings(env)
    .join("\n")
    .replace(/<!--[\s\S]*?-->/g, "");
  const values = [...text.matchAll(SECRET_SETTING), ...text.matchAll(LOGIN_IN_ADDRESS)].map(([, value = ""]) => value);
  return [...new Set(values.filter((value) => !value.startsWith("${")))];
}
