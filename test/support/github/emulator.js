import { createEmulator } from "emulate";
// The package does not export its store, which has what no request can set: dates, bots and a pull request's head.
// The name of this file holds for the pinned version only.
import { getGitHubStore, githubPlugin, seedFromConfig } from "../../../node_modules/emulate/dist/dist-DWLNEG6M.js";

/** Fewer than its own rate limit, which the front replaces. */
const REQUESTS_A_TOKEN = 4000;

let starting = Promise.resolve();

/** `emulate`'s GitHub, called without a socket. */
export async function startEmulator(url) {
  starting = starting.then(() => borrowParts(url));
  const { app, store, tokens } = await starting;
  const tables = getGitHubStore(store);
  const { origin } = new URL(url);
  let requests = 0;

  async function ask({ method, path, query, body, login }) {
    const token = `${login}-${Math.floor(requests++ / REQUESTS_A_TOKEN)}`;
    tokens.set(token, { login, id: tables.users.findOneBy("login", login).id, scopes: ["repo"] });
    const headers = { authorization: `Bearer ${token}`, "content-type": "application/json" };
    const address = `${origin}${path}?${new URLSearchParams(query)}`;
    const response = await app.fetch(new Request(address, { method, headers, body: body && JSON.stringify(body) }));
    const text = await response.text();
    const link = response.headers.get("link")?.replaceAll(origin, url);
    return { status: response.status, body: text ? JSON.parse(text) : undefined, headers: link ? { link } : {} };
  }

  return { ask, tables, seed: (config) => seedFromConfig(store, url, config) };
}

async function borrowParts(baseUrl) {
  const { register } = githubPlugin;
  let parts;
  githubPlugin.register = (app, store, webhooks, url, tokens) => {
    if (url === baseUrl) parts = { app, store, tokens };
    register(app, store, webhooks, url, tokens);
  };
  try {
    await (await createEmulator({ service: "github", hostname: "127.0.0.1", port: 0, baseUrl })).close();
    return parts;
  } finally {
    githubPlugin.register = register;
  }
}
