// The program that long-lines.test.js runs. A reader that is not linear runs into that test's timeout.
import { deepEqual, equal, ok, rejects, throws } from "node:assert/strict";
import { Citations } from "../../activities/analysis/citations.ts";
import { readBatch } from "../../activities/checks/diff/read-diff.ts";
import { judgeCoverage } from "../../activities/checks/guard/coverage.ts";
import { parseCoverage } from "../../activities/checks/output/coverage.ts";
import { excerpt } from "../../activities/checks/output/excerpt.ts";
import { failsAsBefore } from "../../activities/checks/output/same-failure.ts";
import { parseJUnit, parseTestOutput } from "../../activities/checks/output/test-report.ts";
import { Authorship } from "../../activities/commit/authorship.ts";
import { commitMessage } from "../../activities/commit/message.ts";
import { cargo } from "../../activities/patrol/readers/releases.ts";
import { vulture } from "../../activities/patrol/readers/unused.ts";
import { staleDocs } from "../../activities/patrol/stale-docs.ts";
import { readDockerfile } from "../../infra/builders/dockerfile.ts";
import { parseTasks } from "../../infra/config/task-file.ts";
import { readLockfiles } from "../../infra/sbom/lockfiles.ts";
import { maskSecrets, WINDOW_CHARS } from "../../infra/secrets/secrets.ts";
import { adfOf } from "../../infra/trackers/jira/write-adf.ts";

const CHARS = 5_000_000;
const SECRET = ["https://deploy:", "k8Hq2vLx9w", "@git.acme.io/app"].join("");
const examiner = { config: { secrets: { mode: "off" } }, run: { settings: {}, repository: { dir: "" } } };

const treeOf = (path, text) => ({
  entries: [{ path }],
  paths: [path],
  has: (it) => it === path,
  read: async () => text,
});

/** Only a test is faulted for a line that is too long. */
const added =
  (path, blocks = false) =>
  async (text) => {
    const change = { status: "added", path, oldPath: path, before: null, after: `${text}\n`, addedLines: [1] };
    const { integrity, stubs } = await readBatch(examiner, [change], ["npm test"]);
    deepEqual(
      [...integrity, ...stubs].map(({ blocking }) => blocking),
      blocks ? [true] : [],
    );
  };

const changed = (path) => (text) =>
  readBatch(
    examiner,
    [{ status: "modified", path, oldPath: path, before: text, after: `${text}\n`, addedLines: [] }],
    [],
  );

const lockfile = (path) => async (text) => {
  const { lockfiles, notCovered } = await readLockfiles(treeOf(path, text), "");
  ok(lockfiles.length === 1 || notCovered.includes(`${path} could not be read.`));
};

function output(text) {
  const tests = { ran: 1, failed: ["a"], complete: true };
  equal(parseTestOutput(text), null);
  ok(excerpt(text).length <= 6000);
  equal(failsAsBefore({ output: text, tests: null }, { output: `${text}?`, tests: null }), false);
  equal(failsAsBefore({ output: text, tests }, { output: text, tests }), true);
}

async function masked(text) {
  const [start, end] = [text.slice(0, WINDOW_CHARS - 10), text.slice(WINDOW_CHARS)];
  ok(!(await maskSecrets(`${start} ${SECRET} ${end}`)).includes(SECRET));
}

function authored(command) {
  const authorship = new Authorship(["npm test"], []);
  authorship.see({ type: "reply", reply: { calls: [{ id: "1", name: "bash", args: { command } }] } });
  authorship.see({ type: "result", callId: "1", changed: ["a"] });
  equal(authorship.isByProduct({ path: "a", status: "added" }), false);
}

/** Each reader with its lines. What follows the last "|" is repeated. */
const READERS = [
  [added("a.js"), ["a", "export |async ", "class A extends |a", "process.env[| "]],
  [added("a.test.js", true), [" ", "`${"]],
  [added("test_a.py", true), ["skip ", "def test|a"]],
  [added("src/test/AppTest.java", true), ["@Test "]],
  [added("a.rs"), ["/* ", "pub fn |a"]],
  [added("migrations/1.sql"), ["drop| "]],
  [changed("test.sh"), ["a", "#|a"]],
  [changed("Makefile"), ["a", "test:\n\t|a "]],
  [output, [" ", "1", "=", "a > ", "/tmp/", "/var/folders/|a", "<testsuite ", "1 passed, ", 'time="|a', "test |a"]],
  [(text) => equal(parseJUnit([text]).complete, false), ['<testsuite a="|a']],
  [(text) => parseCoverage([{ path: "lcov.info", text }]), ["SF:|a", "SF:a\nDA:1,|1"]],
  [(text) => judgeCoverage([{ path: "a.ts", codeLines: [1], text }], []), ["export| "]],
  [(text) => commitMessage(text, [{ title: text, summary: text }], true), ["a"]],
  [(text) => new Citations(treeOf("a.js", text), "").all([{ file: "a.js", line: 1, quote: "a" }]), [" "]],
  [(text) => deepEqual(vulture(text), []), ["a:1: "]],
  [(text) => deepEqual(cargo("", text), []), [" ", "Updating |a", "Updating a v|1"]],
  [authored, ["npm test; touch a; echo |a", "npm test;| ", "npm test > /tmp/a; touch a > /tmp/|a"]],
  // The patrol reads no larger file.
  [(text) => staleDocs([{ path: "a.md", text: text.slice(0, 512 * 1024) }], new Map(), Date.now()), ["-"]],
  [(text) => rejects(readDockerfile(treeOf("Dockerfile", text), "", {}), /is over 512 KiB/), ["FROM a\nRUN |a"]],
  [(text) => parseTasks(text, "tasks.md"), ["tasks: |#"]],
  [(text) => parseTasks(text, "tasks.yaml"), ["- |a", "- a| "]],
  [(text) => throws(() => parseTasks(text, "tasks.yaml"), /nested more than/), ["["]],
  [lockfile("yarn.lock"), ["a"]],
  [lockfile("go.mod"), ["require |a"]],
  [lockfile("requirements.txt"), ["a==|1"]],
  [masked, ["xoxb-|a-", "https://a:|a"]],
  [adfOf, ["`", "**a"]],
];

const faults = [];
for (const [read, lines] of READERS) {
  for (const line of lines) {
    const [unit, start = ""] = line.split("|").reverse();
    try {
      await read(`${start}${unit.repeat(CHARS / unit.length)}!`);
    } catch (error) {
      faults.push(`${JSON.stringify(line)}: ${error.stack.slice(0, 500)}`);
    }
  }
}
console.log(JSON.stringify({ tried: READERS.flatMap(([, lines]) => lines).length, faults }));
