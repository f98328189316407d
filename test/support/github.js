import { createServer } from "node:http";
import { startEmulator } from "./github/emulator.js";
import { Front } from "./github/front.js";
import { serveGit } from "./github/git-http.js";
import { Hub } from "./github/hub.js";
import { FakeRepo } from "./github/repo.js";

/**
 * GitHub on loopback: `emulate`, behind a front that adds what it lacks. Bare repositories go in `folder`, and git gets
 * `env`. Options: `prefix` ("/api/v3" for Enterprise), `pageSize`, and `checksAnswers` to hold the invented answers to
 * GitHub's description as well as the requests.
 *
 * Users: "me" (the token's) and "maintainer" may write, "triager" has triage, "stranger" nothing. "review-bot[bot]" and
 * "waggle[bot]" are apps. Git is served at each `cloneUrl`, to those with a token.
 *
 *   url, env             `env` has GITHUB_API_URL and the current GH_TOKEN.
 *   requests             `{ method, path, query, body, headers, login, status }`. `path` has no query and no prefix.
 *   downloads            The headers of each request to the other host, which has the job logs.
 *   faults               What was wrong with any request. A test should end with none.
 *   spent                How many REST requests counted against the rate limit.
 *   createRepo(options)  See `Hub.addRepo`. Returns a `FakeRepo`.
 *   intercept(method, pathRegExp, handler, { times })
 *                        The handler gets `{ request, pass }`. It returns `{ status, body, headers }`, or nothing for
 *                        the real answer, or never. `pass()` carries the request out. Returns a function that ends it.
 *   spendRateLimit(seconds), rotateToken(), tokenOf(login)
 */
export async function startGitHub({ folder, env, prefix = "", pageSize = 100, checksAnswers = false }) {
  const [api, store] = [await listen(), await listen()];
  const url = api.url + prefix;
  const hub = new Hub({ emulator: await startEmulator(url), url, storeUrl: store.url, folder, env, pageSize });
  const front = new Front(hub, { prefix, checksAnswers });
  const downloads = [];
  api.server.on("request", (incoming, outgoing) =>
    /^\/[^/]+\/[^/]+\.git\//.test(incoming.url)
      ? serveGit(front, incoming, outgoing)
      : front.handle(incoming, outgoing),
  );
  store.server.on("request", ({ url, headers }, outgoing) => {
    downloads.push(headers);
    const log = hub.logs.get(Number(url.slice(1)));
    outgoing.writeHead(log === undefined ? 404 : 200, { "content-type": "text/plain" }).end(log);
  });
  return {
    url,
    get env() {
      return { GITHUB_API_URL: url, GH_TOKEN: front.tokenOf("me") };
    },
    get spent() {
      return front.spent;
    },
    requests: front.requests,
    faults: front.faults,
    downloads,
    createRepo: async (options) => new FakeRepo(hub, hub.addRepo(options)),
    intercept: (method, pattern, handler, options) => front.intercept(method, pattern, handler, options),
    spendRateLimit: (seconds) => front.spendRateLimit(seconds),
    rotateToken: () => front.rotateToken("me"),
    tokenOf: (login) => front.tokenOf(login),
    close: () => Promise.all([api.close(), store.close()]),
  };
}

async function listen() {
  const server = createServer({ keepAliveTimeout: 120_000 });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const close = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  return { server, url: `http://127.0.0.1:${server.address().port}`, close };
}
