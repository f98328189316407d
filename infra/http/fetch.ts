import { type Dispatcher, EnvHttpProxyAgent, fetch } from "undici";
import type { Variables } from "../../schemas/provider.ts";
import { proxiesOf } from "../../schemas/proxy.ts";

const TIMEOUT_MS = 30_000;

const dispatchers = new Map<string, Dispatcher>();

/** A `fetch` that honours the proxy variables and always comes back. It follows no redirect, which might take a token along. */
export function fetchWith(env: Variables): typeof globalThis.fetch {
  const proxies = proxiesOf(env);
  const settings = JSON.stringify(proxies);
  const dispatcher = dispatchers.get(settings) ?? new EnvHttpProxyAgent({ ...proxies, proxyTunnel: false });
  dispatchers.set(settings, dispatcher);
  return async (url, { method, headers, body, signal } = {}) => {
    const init = {
      method,
      headers: Object.fromEntries(new Headers(headers)),
      body: body ? String(body) : null,
      signal: signal ?? AbortSignal.timeout(TIMEOUT_MS),
      dispatcher,
      redirect: "manual",
    } as const;
    return (await fetch(String(url), init)) as unknown as Response;
  };
}
