import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { evidenceIn } from "../support/evidence.js";
import { config, TASK } from "../support/projects.js";
import { byTurn, write } from "../support/script.js";
import { findings, requestsOf } from "../support/team.js";
import { checkNamed, useWorld } from "../support/world.js";

const world = useWorld();
const { statementOf, causeOf } = evidenceIn(world);

const APP = `const { createHmac } = require("node:crypto");
const orders = [];
const page = (script) => '<input id="name"><button>Greet</button><p id="said"></p><script>' + script + "</script>";
require("node:http").createServer(async (request, response) => {
  const body = (await request.toArray()).join("");
  if (request.url === "/orders") return response.end(JSON.stringify({ orders }));
  if (request.url === "/hook") {
    const isSigned = request.headers["x-hub-signature-256"] === "sha256=" + createHmac("sha256", process.env.HOOK).update(body).digest("hex");
    if (isSigned) setTimeout(() => orders.push(JSON.parse(body)), 100);
    return response.writeHead(isSigned ? 202 : 401).end();
  }
  const greet = 'document.querySelector("button").onclick = () => said.textContent = "Hello, " + document.querySelector("#name").value;';
  response.setHeader("content-type", "text/html").end(page(request.url === "/" ? greet : 'setTimeout(() => console.error("It broke"), 50)'));
}).listen(process.env.PORT, () => console.log("Listening with", process.env.HOOK));
`;

test("every type of probe passes when it should and fails when it should, the browser's in Chromium", async () => {
  const hook = (key) => ({
    type: "webhook",
    env: { HOOK: "secret://env/HOOK" },
    sign: { key },
    request: { url: "/hook", json: { id: 7 } },
  });
  const effect = { request: { url: "/orders" }, expect: { json: { "orders.0.id": 7 } } };
  const command = (type, run, expect) => ({ type, run, expect, serve: false });
  const database = `echo warning >&2; python3 -c 'import sqlite3; print(sqlite3.connect(":memory:").execute("select 2 + 3").fetchone()[0])'`;
  const greeting = [
    { fill: "#name", with: "Bee" },
    { click: "button" },
    { wait: "#said" },
    { see: "Hello, Bee", in: "#said" },
  ];
  const probes = {
    cli: [
      command("cli", "echo usage; exit 2", { exit: 2, contains: "usage" }),
      command("cli", "echo usage", { exit: 2 }),
      "exit code 0",
    ],
    database: [
      command("database", database, { output: 5 }),
      command("database", database, { output: 6 }),
      'expected "6", but got "5"',
    ],
    custom: [
      { type: "custom", run: 'exec 3<>"/dev/tcp/127.0.0.1/$PORT"' },
      { type: "custom", run: "true", serve: "exit 3" },
      "the app ended before it was up",
    ],
    api: [
      { type: "api", request: { url: "/orders" }, expect: { status: 200, json: { orders: [] } }, repeat: 3 },
      { type: "api", request: { url: "/orders" }, expect: { json: { "orders.length": 1 } } },
      "expected orders.length to be 1, but it is 0",
    ],
    webhook: [{ ...hook("${HOOK}"), effect }, hook("wrong"), "expected status 2xx, but got 401"],
    browser: [
      { type: "browser", steps: greeting },
      { type: "browser", steps: [{ open: "/broken" }] },
      "the console has an error: It broke",
    ],
  };
  const checks = Object.entries(probes).flatMap(([name, [good, bad]]) => [
    { name, ...good },
    { name: `bad-${name}`, ...bad },
  ]);
  const repo = world.given({ "app.js": APP, "waggle.yaml": config(checks, { serve: "node app.js" }) });
  repo.commit({ "a.txt": "a\n" });
  world.configure({ secrets: { grants: [{ repository: repo.path, steps: ["checks"], names: ["env/HOOK"] }] } });
  const out = world.folder();
  const result = await world.json(["check", "--out", out], 1, { env: { HOOK: "h00k" } });
  for (const [name, [, , detail]] of Object.entries(probes)) {
    expect(checkNamed(result, name), name).toMatchObject({ status: "passed" });
    expect(checkNamed(result, `bad-${name}`), name).toMatchObject({ status: "failed", detail });
  }
  expect(result.guard.lines.at(-1)).toMatchObject({ name: "operations", status: "no-go" });
  expect(readFileSync(join(out, "webhook.log"), "utf8")).toContain("Listening with [secret]");
  expect(readFileSync(join(out, "browser.png")).readUInt32BE(16)).toBe(1280);
  expect(readFileSync(join(out, "browser.phone.png")).readUInt32BE(16)).toBe(390);
  expect(readFileSync(join(out, "browser.log"), "utf8")).toMatch(/axe: label \(critical\).*1 element, such as #name/);
  expect(existsSync(join(out, "bad-browser.png"))).toBe(true);
});

test("a tier's checks, reviewers and approvals hold whatever is skipped, and for the commit that is delivered", async () => {
  const critical = { paths: ["db"], checks: ["page"], reviewers: ["ui-reviewer"], approvals: ["pr"] };
  const page = { name: "page", type: "browser", onDemand: true, steps: [{ see: "db" }] };
  const settings = {
    serve: "python3 -m http.server $PORT",
    policy: { tiers: { critical } },
    pipelines: { own: ["implement", "review", "simplify"] },
  };
  const repo = world.given({ "waggle.yaml": config([{ run: "true" }, page], settings) });
  world.script({
    implementer: byTurn(write("db/1.txt", "one\ntwo\nthree\n")),
    simplifier: byTurn(write("db/1.txt", "one\n")),
    "ui-reviewer": () => findings(),
  });
  const flags = ["--pipeline", "own", "--skip", "ui-reviewer,reviewer,security-reviewer"];
  const waiting = await world.json(["run", TASK, ...flags], 3);
  expect(waiting).toMatchObject({
    tier: "critical",
    question: { kind: "approval", text: expect.stringContaining("critical (db/1.txt)") },
  });
  const reviews = requestsOf(world, "ui-reviewer");
  expect(reviews).toHaveLength(2);
  const images = reviews[0].body.messages.slice(-2).map(({ content }) => content[1].image_url.url.split("base64,")[1]);
  expect(images.map((png) => Buffer.from(png, "base64").readUInt32BE(16))).toEqual([1280, 390]);
  expect(reviews[0].text).toMatch(/scan \(axe\) of the page that the probe "page" left finds:\n- \S+ \(moderate\)/);

  await world.text(["approve", waiting.id]);
  const run = await world.json(["wait", waiting.id]);
  expect(`${repo.delivered(run, "db/1.txt")}`).toBe("one\n");
  expect(statementOf(run.branch).predicate).toMatchObject({
    reviews: expect.arrayContaining([{ role: "ui-reviewer", agent: "ui-reviewer", commit: run.head }]),
    approvals: [{ step: "pr", commit: run.head, by: "person" }],
  });
  expect(await causeOf([run.branch])).toBe(null);
});
