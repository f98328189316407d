import { Refusal } from "./failure.ts";
import type { Variables } from "./provider.ts";

/** The proxy settings, as undici takes them. An empty string stops it from looking in `process.env`. */
export function proxiesOf(env: Variables): { httpProxy: string; httpsProxy: string; noProxy: string } {
  return {
    httpProxy: proxyUrl(env, "HTTP_PROXY"),
    httpsProxy: proxyUrl(env, "HTTPS_PROXY"),
    noProxy: setting(env, "NO_PROXY"),
  };
}

function proxyUrl(env: Variables, name: string): string {
  const value = setting(env, name);
  const url = value === "" || value.includes("://") ? value : `http://${value}`;
  if (url === "" || (/^(https?|socks5?):/i.test(url) && URL.canParse(url))) return url;
  throw new Refusal(`${name} is not the address of a proxy. Write it as http://host:port, or unset it.`);
}

function setting(env: Variables, name: string): string {
  return (env[name.toLowerCase()] || env[name] || "").trim();
}
