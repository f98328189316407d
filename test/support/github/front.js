import { createHash, randomUUID } from "node:crypto";
import { text } from "node:stream/consumers";
import { refusal } from "./answers.js";
import { description } from "./description.js";

const HOURLY = 5000;

/** What stands between a client and the hub: tokens, the rate limit, ETags, validation and a test's interceptions. */
export class Front {
  requests = [];
  faults = [];
  spent = 0;
  #tokens = new Map();
  #interceptions = new Set();
  #window = { left: 0, endsAt: 0 };

  constructor(hub, options) {
    this.hub = hub;
    this.options = options;
  }

  tokenOf(login) {
    return this.#tokens.get(login) ?? this.rotateToken(login);
  }

  loginOf(token) {
    return [...this.#tokens].find(([, each]) => each === token)?.[0];
  }

  rotateToken(login) {
    this.#tokens.set(login, `dummy-${randomUUID()}`);
    return this.#tokens.get(login);
  }

  spendRateLimit(seconds) {
    this.#window = { left: 0, endsAt: Date.now() + seconds * 1000 };
  }

  intercept(method, pattern, handler, { times = Infinity } = {}) {
    const interception = { method, pattern, handler, times };
    this.#interceptions.add(interception);
    return () => this.#interceptions.delete(interception);
  }

  async handle(incoming, outgoing) {
    const sent = await text(incoming).catch(() => undefined);
    if (sent === undefined) return;
    let request = {};
    let answer;
    try {
      request = this.#read(incoming, sent);
      this.requests.push(request);
      this.#note(request, this.#faultsOf(request));
      answer = await this.#intercepted(request);
    } catch (error) {
      this.#note(incoming, [`the fake failed: ${error.stack}`]);
      answer = refusal(500, error.message);
    }
    const { status = 200, body, headers } = answer;
    request.status = status;
    outgoing.writeHead(status, { "content-type": "application/json; charset=utf-8", ...headers });
    outgoing.end(typeof body === "string" ? body : JSON.stringify(body));
  }

  #read({ method, url, headers }, sent) {
    const { pathname, searchParams } = new URL(url, this.hub.url);
    const { prefix } = this.options;
    const isGraph = pathname === `${prefix.replace(/\/v3$/, "")}/graphql`;
    const path = isGraph ? "/graphql" : pathname.startsWith(prefix) ? pathname.slice(prefix.length) : `/..${pathname}`;
    const login = this.loginOf(headers.authorization?.split(" ")[1]);
    const body = sent ? JSON.parse(sent) : undefined;
    return { method, path, query: Object.fromEntries(searchParams), body, headers, login, isGraph };
  }

  #faultsOf(request) {
    if (request.isGraph) return [];
    const faults = description().faultsOfRequest(request);
    return request.headers["x-github-api-version"] ? faults : [...faults, "it pins no version of the API"];
  }

  #note({ method, path, url }, faults) {
    this.faults.push(...faults.map((fault) => `${method} ${path ?? url}: ${fault}`));
  }

  async #intercepted(request) {
    let passed;
    const pass = () => {
      passed ??= this.#pass(request);
      return passed;
    };
    const fits = ({ method, pattern, times }) => times > 0 && method === request.method && pattern.test(request.path);
    const interception = [...this.#interceptions].find(fits);
    if (interception) interception.times--;
    return (await interception?.handler({ request, pass })) ?? pass();
  }

  async #pass(request) {
    if (!request.login) return refusal(401, "Bad credentials");
    if (this.#window.endsAt <= Date.now()) this.#window = { left: HOURLY, endsAt: Date.now() + 3_600_000 };
    if (this.#window.left === 0) return this.#limited(request);
    const served = await this.hub.serve(request);
    this.#note(request, served.faults ?? []);
    if (served.isInvented && this.options.checksAnswers)
      this.#note(request, description().faultsOfAnswer(request, served));
    const answer = request.method === "GET" && served.status === 200 ? this.#conditional(request, served) : served;
    if (answer.status !== 304 && !request.isGraph) {
      this.spent++;
      this.#window.left = Math.max(this.#window.left - 1, 0);
    }
    return { ...answer, headers: { ...answer.headers, ...this.#limitHeaders() } };
  }

  /** As on GitHub, the ETag is of the body alone. Not so with small pages, which no client could know to be full. */
  #conditional(request, answer) {
    const link = this.hub.pageSize < 100 ? answer.headers?.link : "";
    const etag = `W/"${createHash("sha1")
      .update(`${link}${JSON.stringify(answer.body)}`)
      .digest("hex")}"`;
    if (request.headers["if-none-match"] === etag) return { status: 304, headers: { etag } };
    return { ...answer, headers: { ...answer.headers, etag } };
  }

  #limited({ isGraph }) {
    const message = "API rate limit exceeded";
    const answer = isGraph ? { body: { errors: [{ type: "RATE_LIMITED", message }] } } : refusal(403, message);
    return { ...answer, headers: this.#limitHeaders() };
  }

  #limitHeaders() {
    const { left, endsAt } = this.#window;
    return {
      "x-ratelimit-limit": HOURLY,
      "x-ratelimit-remaining": left,
      "x-ratelimit-reset": Math.ceil(endsAt / 1000),
    };
  }
}
