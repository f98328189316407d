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
  ["cat a deep/er/b; touch .git/other", []],
  ["cp -p a deep/er/b", ["deep/er/b"]],
  ["chmod +x a", ["a"]],
  ["rm deep/er/b", ["deep/er/b"]],
  ["rm -r deep/er; mkdir deep/er", ["deep/er", "deep/er/b"]],
  ["touch deep/new", ["deep/new"]],
  ["ln -sfn a out", ["out"]],
  ["touch .git/index", [".git/index"]],
])("`%s` changes %j", (command, changed) => {
  const [before, after] = around(command);
  expect(after.changedSince(before)).toEqual(changed);
});

test.each(["rm -r .git", "touch $(seq 3000)", "touch $'\\xff'"])("after `%s` it cannot tell", (command) => {
  expect(around(command)[1]).toBeUndefined();
});
