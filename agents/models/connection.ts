import { type Dispatcher, EnvHttpProxyAgent, fetch, Pool } from "undici";
import type { Endpoint, Variables } from "../../schemas/provider.ts";
import { proxiesOf } from "../../schemas/proxy.ts";

/** Silence is timed by `attempt`, which knows a ping from progress. A connection outlasts a slow tool call. */
const POOL_OPTIONS = { headersTimeout: 0, bodyTimeout: 0, keepAliveTimeout: 60_000 };

/** The SDKs add whatever `*_CUSTOM_HEADERS` holds, which may be credentials meant for another server. */
const OWN_HEADERS = /^(accept|content-type|user-agent|anthropic-version|x-waggle-.*)$/;

/** By proxy settings, so that all the agents of a process share their connections. */
const dispatchers = new Map<string, Dispatcher>();

/** The `fetch` to give an SDK. It sends the endpoint's key and no other credential, and follows no redirect. */
export function fetchFor({ key }: Pick<Endpoint, "key">, env: Variables): typeof globalThis.fetch {
  const dispatcher = dispatcherFor(env);
  return async (url, { method, headers: given, body, signal } = {}) => {
    const headers = [...new Headers(given)].filter(([name]) => OWN_HEADERS.test(name));
    if (key) headers.push(["authorization", `Bearer ${key}`]);
    const init = {
      method,
      headers,
      body: body ? wellFormed(String(body)) : null,
      signal,
      dispatcher,
      redirect: "manual",
    } as const;
    return (await fetch(String(url), init)) as unknown as Response;
  };
}

function dispatcherFor(env: Variables): Dispatcher {
  const proxies = proxiesOf(env);
  const settings = JSON.stringify(proxies);
  const factory = (origin: string | URL, options: object) => new Pool(origin, { ...options, ...POOL_OPTIONS });
  // Many proxies tunnel only to port 443, so plain HTTP is handed to them as it is.
  const dispatcher = dispatchers.get(settings) ?? new EnvHttpProxyAgent({ ...proxies, factory, proxyTunnel: false });
  dispatchers.set(settings, dispatcher);
  return dispatcher;
}

/** Servers reject half a surrogate pair, which is the only kind that `JSON.stringify` writes as an escape. */
function wellFormed(json: string): string {
  if (!json.includes("\\ud")) return json;
  return json.replace(/\\\\|\\ud[89a-f]../g, (found) => (found === "\\\\" ? found : "\\ufffd"));
}
