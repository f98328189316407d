// What the runs in a stored home were told, and are told when they go on.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { brotliDecompressSync, gunzipSync } from "node:zlib";
import { Repository } from "./repository.js";
import { bash, byTurn } from "./script.js";
import { finding, findings, plan, resolving, scores } from "./team.js";

export const FIXTURES = fileURLToPath(new URL("../fixtures", import.meta.url));
export const FILES = { "waggle.yaml": "checks: [{ name: test, run: 'true' }]\n" };

export const SCRIPTS = {
  architect: () => plan([{ id: "log", files: ["log.txt"] }]),
  "plan-critic": () => scores(5),
  implementer: byTurn(...["one", "two", "three"].map((word) => bash(`echo ${word} >> log.txt`))),
  reviewer: ({ run, turn }) => (run.startsWith("done") && !turn ? findings(finding("It is short")) : findings()),
  fixer: resolving("fixed", bash("echo four >> log.txt")),
};

export const replyTo = (request) => (SCRIPTS[request.role] ?? (() => findings()))(request);
export const versions = () => readdirSync(FIXTURES);
export const readStored = (...path) => JSON.parse(gunzipSync(readFileSync(join(FIXTURES, ...path))));

export const recordsOf = (text) => (text.startsWith('{"') ? text.trim().split("\n").map(JSON.parse) : JSON.parse(text));

/** Makes a stored home the world's, and starts its servers with no worker. Returns what its commands once printed. */
export async function openStored(world, version, name) {
  const input = brotliDecompressSync(readFileSync(join(FIXTURES, version, name, "home.tar.br")));
  execFileSync("tar", ["-xf", "-", "--no-same-owner", "-C", world.root], { input });
  world.repo = new Repository(join(world.root, "repo"), world.env);
  await world.text(["up", "--workers", "0"]);
  return readStored(version, name, "printed.json.gz");
}

/** Commands that between them read every kind of record. */
export function readingsOf(runs) {
  const { id } = runs.find(({ title }) => title === "done");
  const ofRun = [
    ["logs", id],
    ["logs", id, "--agent", "implementer-log"],
    ["diff", id],
    ["channel", "read", id],
  ];
  return [["list"], ["channel", "read", "notes"], ["memory", "search", "cents"], ["daemon", "status"], ...ofRun].map(
    (args) => [...args, "--json"],
  );
}
