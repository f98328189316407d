// What the runs in a stored home were told, and are told when they go on.
import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { gunzipSync } from "node:zlib";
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
export const readStored = (...path) => JSON.parse(gunzipSync(readFileSync([FIXTURES, ...path].join("/"))));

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
