import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, writeFileSync } from "node:fs";
import { createServer, request } from "node:http";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { Repository } from "./repository.js";

/** The repository's deploy tool. It sends the platform its variables and the app's files, and prints the answer. */
const SHIP = `const { readFileSync } = require("node:fs");
const files = Object.fromEntries(["app.js", "price.js"].map((name) => [name, readFileSync(name, "utf8")]));
require("node:http").request(process.env.PLATFORM + "/" + process.argv[2], { method: "POST" }, (answer) => {
  process.exitCode = answer.statusCode === 200 ? 0 : 1;
  answer.pipe(process.stdout);
}).end(JSON.stringify({ env: process.env, files }));
`;

const APP = `const { price, version } = require("./price.js");
const server = require("node:http").createServer((request, answer) => {
  try {
    answer.end(JSON.stringify({ version, price: price(Number(request.url.split("=")[1] ?? 1)) }));
  } catch (error) {
    console.log("GET " + request.url + " failed: " + error.message);
    answer.writeHead(500).end();
  }
});
server.listen(0, "127.0.0.1", () => console.log(server.address().port + " serves " + version));
`;

/** A version of the app. A bad one fails for three items, which no check of the repository tries. */
export function priced(version, isBad = false) {
  const fault = isBad ? 'if (count === 3) throw new Error("no price for three"); ' : "";
  return { "price.js": `exports.version = "${version}";\nexports.price = (count) => { ${fault}return count * 5; };\n` };
}

export const SLO = { name: "prices", type: "api", request: { url: "/price?count=3" }, repeat: 20, errorRate: 0.1 };

export function unit(name, more) {
  const verbs = ["plan", "apply", "rollback", "state", "logs", ...(more?.strategy ? ["traffic", "promote"] : [])];
  return { name, ...Object.fromEntries(verbs.map((verb) => [verb, `node ship.js ${verb}`])), ...more };
}

/**
 * Runs real app servers, an old and a new one for each unit, behind a traffic splitter for the unit `web`. `calls` has
 * every command as "verb unit" or "traffic unit percent", and `served` the version behind each answer of the splitter.
 */
export class Platform {
  calls = [];
  served = [];
  /** The variables of each verb's latest call. */
  given = {};
  #units = new Map();
  #intercepts = [];
  #servers = [];
  #apps = [];
  #credit = 0;

  constructor(world) {
    this.world = world;
  }

  static async start(world) {
    const platform = new Platform(world);
    platform.admin = await platform.#listen((incoming, outgoing) => platform.#command(incoming, outgoing));
    platform.url = await platform.#listen((...both) => platform.#forward(platform.#choose(), ...both));
    platform.preview = await platform.#listen((...both) => platform.#forward(platform.unit("web").next, ...both));
    return platform;
  }

  /** Makes the repository of a shop, whose `waggle.yaml` has this `release` and any more settings. */
  shop(release, more) {
    const usual = { url: this.url, hold: "0.01s", ...(release.slos && { monitor: "0.01s" }) };
    const settings = { ...usual, ...release, env: { PLATFORM: this.admin, ...release.env } };
    const config = JSON.stringify({ checks: [{ name: "test", run: "test -s price.js" }], release: settings, ...more });
    const files = { "waggle.yaml": config, "ship.js": SHIP, "app.js": APP, ...priced("v1") };
    this.repo = Repository.create(this.world.folder("shop"), this.world.env, files);
    this.at = { cwd: this.repo.path };
    return this.repo;
  }

  /** Starts what was deployed before Waggle came. */
  async seed(name) {
    this.unit(name).live = await this.#boot("seed", { "app.js": APP, ...priced("v0") });
  }

  /** Commits these files, if there are any, and signs evidence for the commit. */
  async signed(files) {
    const commit = files ? this.repo.commit(files) : this.repo.git("rev-parse", "HEAD");
    await this.world.text(["check", "--sign"], 0, this.at);
    return commit;
  }

  unit(name) {
    if (!this.#units.has(name)) this.#units.set(name, { percent: 0, replicas: 1 });
    return this.#units.get(name);
  }

  /** The handler runs once such a call has had its effect, and before its answer. If it throws, the command fails. */
  after(call, handler, times = 1) {
    this.#intercepts.push({ call, handler, times });
  }

  /** Resolves when such a call has had its effect, with the function that lets its command end. */
  held(call) {
    return new Promise((arrived) => this.after(call, () => new Promise(arrived)));
  }

  /** The calls since the last look that change something. */
  changes() {
    return this.calls.splice(0).filter((call) => !/^(plan|state|logs)/.test(call));
  }

  /** The versions that answer twenty requests. */
  async versions() {
    const seen = new Set();
    for (let count = 0; count < 20; count++) seen.add((await (await fetch(`${this.url}/price`)).json()).version);
    return [...seen].sort();
  }

  async close() {
    await Promise.all(this.#apps.map(stop));
    await Promise.all(this.#servers.map((server) => new Promise((done) => server.close(done).closeAllConnections())));
  }

  async #command(incoming, outgoing) {
    const { env, files } = await json(incoming);
    const verb = incoming.url.slice(1);
    const call = [verb, env.WAGGLE_UNIT, verb === "traffic" && env.WAGGLE_PERCENT].filter(Boolean).join(" ");
    this.calls.push(call);
    this.given[verb] = env;
    try {
      const answer = await this.#carryOut(verb, this.unit(env.WAGGLE_UNIT), env, files);
      const intercept = this.#intercepts.find((each) => each.call === call && each.times-- > 0);
      await intercept?.handler();
      outgoing.end(answer ?? "");
    } catch (error) {
      outgoing.writeHead(500).end(error.message);
    }
  }

  async #carryOut(verb, unit, { WAGGLE_COMMIT: commit, WAGGLE_PERCENT: percent, TOKEN: token = "" }, files) {
    const current = unit.next ?? unit.live;
    if (verb === "plan") return `${current?.commit ?? "nothing"} -> ${commit}, replicas: ${unit.replicas}\n`;
    if (verb === "state") return `commit: ${current?.commit}\nreplicas: ${unit.replicas}\n`;
    if (verb === "logs") return `${current?.log ?? ""}${token && `token ${token}\n`}`;
    if (verb === "traffic") unit.percent = Number(percent);
    if (verb === "apply" && unit.next?.commit !== commit) unit.next = await this.#boot(commit, files);
    if (verb === "promote" && unit.next) Object.assign(unit, { live: unit.next, next: undefined, percent: 0 });
    if (verb === "rollback") {
      if (unit.next) await stop(unit.next);
      unit.next = undefined;
    }
  }

  async #boot(commit, files) {
    const cwd = mkdtempSync(join(this.world.root, "app-"));
    for (const [name, text] of Object.entries(files)) writeFileSync(join(cwd, name), text);
    const app = { commit, log: "", child: spawn(process.execPath, ["app.js"], { cwd, env: {} }) };
    this.#apps.push(app);
    app.child.stdout.on("data", (text) => (app.log += text));
    await once(app.child.stdout, "data");
    return Object.assign(app, { port: Number.parseInt(app.log, 10), version: app.log.trim().split(" ").at(-1) });
  }

  /** Of any hundred requests in a row, exactly `percent` go to the new version. */
  #choose() {
    const { live, next, percent } = this.unit("web");
    this.#credit += percent;
    const isNew = this.#credit >= 100;
    this.#credit %= 100;
    this.served.push(`${(isNew ? next : live)?.version} at ${percent}`);
    return isNew ? next : live;
  }

  #forward(app, incoming, outgoing) {
    if (!app) return outgoing.writeHead(503).end();
    const relay = (answer) => answer.pipe(outgoing.writeHead(answer.statusCode));
    const onward = request(`http://127.0.0.1:${app.port}${incoming.url}`, relay);
    onward.on("error", () => outgoing.writeHead(502).end()).end();
  }

  async #listen(handle) {
    const server = createServer(handle);
    this.#servers.push(server);
    await once(server.listen(0, "127.0.0.1"), "listening");
    return `http://127.0.0.1:${server.address().port}`;
  }
}

async function stop({ child }) {
  if (child.exitCode === null && child.signalCode === null && child.kill("SIGKILL")) await once(child, "exit");
}

/** The statements in a commit's note. */
export function statementsOn(repo, commit) {
  const lines = repo.git("notes", "--ref=waggle", "show", commit).split("\n");
  return lines.map((line) => JSON.parse(Buffer.from(JSON.parse(line).payload, "base64")));
}
