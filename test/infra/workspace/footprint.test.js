import { execSync } from "node:child_process";
import { mkdtempSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { removeFolder } from "../../../infra/system/files.ts";
import { Footprint } from "../../../infra/workspace/footprint.ts";

/** The footprints before and after a command. It runs once the disk's clock has moved on. */
function around(command) {
  const cwd = mkdtempSync(join(tmpdir(), "waggle-test-"));
  onTestFinished(() => removeFolder(cwd));
  const sh = (script) => execSync(script, { cwd, shell: "bash" });
  sh("mkdir -p .git deep/er; echo aaa > a; echo bbb > deep/er/b; ln -s / out; touch .git/index");
  const before = Footprint.of(cwd);
  sh(`until [ .git/clock -nt .git/index ]; do touch .git/clock; done; ${command}`);
  return [before, Footprint.of(cwd)];
}

test.each([
  ["cat a deep/er/b; touch .git/other", true],
  ["cp -p a deep/er/b", false],
  ["chmod +x a", false],
  ["rm deep/er/b", false],
  ["touch deep/new", false],
  ["ln -sfn a out", false],
  ["touch .git/index", false],
])("after `%s` it is the same: %s", (command, isSame) => {
  const [before, after] = around(command);
  expect(after.equals(before)).toBe(isSame);
});

test("accepting one file's change hides no other", () => {
  const outcomes = ["", "; echo AAA > a"].map((more) => {
    const [before, after] = around(`echo BBB > deep/er/b${more}`);
    return before.accept("deep/er/b") && after.equals(before);
  });
  expect(outcomes).toEqual([true, false]);
});

test.each(["rm -r .git", "touch $(seq 3000)", "touch $'\\xff'"])("after `%s` it cannot tell", (command) => {
  expect(around(command)[1]).toBeUndefined();
});
