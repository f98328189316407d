import { execFileSync } from "node:child_process";
import { chmodSync, mkdtempSync, renameSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { parsePatch, rowsOf } from "../../../server/dashboard/diff/patch.ts";

test("it reads every kind of change that git prints, under any name", () => {
  const cwd = mkdtempSync(join(tmpdir(), "waggle-patch-"));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  const env = { PATH: process.env.PATH, GIT_CONFIG_GLOBAL: "/dev/null", GIT_CONFIG_NOSYSTEM: "1" };
  const git = (...args) => execFileSync("git", args, { cwd, env, encoding: "utf8" });
  const tree = (files) => {
    for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
    git("add", "-A");
    return git("write-tree").trim();
  };
  git("init", "-q");
  const base = tree({ "a b.txt": "one\n-- two\nthree", gone: "Gone.\n", old: "Moved.\n", "run.sh": "true\n" });
  rmSync(join(cwd, "gone"));
  renameSync(join(cwd, "old"), join(cwd, "a longer name"));
  chmodSync(join(cwd, "run.sh"), 0o755);
  symlinkSync("run.sh", join(cwd, "link"));
  const head = tree({ "a b.txt": "one\ndiff --git a/x b/x\r\nthree", 'é"\n\x01': "Odd.\n", picture: "\0\x01" });

  const files = parsePatch(git("-c", "core.quotePath=false", "diff-tree", "-p", "-M", "--binary", base, head));
  expect(files.map(({ path, notes, added, removed }) => [path, notes.join(), added, removed])).toEqual([
    ["a b.txt", "", 1, 1],
    ["a longer name", "renamed from old", 0, 0],
    ["gone", "deleted", 0, 1],
    ["link", "new symbolic link", 1, 0],
    ["picture", "new file,binary", 0, 0],
    ["run.sh", "now executable", 0, 0],
    ['é"\n\x01', "new file", 1, 0],
  ]);
  expect(rowsOf(files[0])).toEqual([
    { kind: "hunk", text: "@@ -1,3 +1,3 @@" },
    { kind: "same", before: 1, after: 1, text: "one" },
    { kind: "removed", before: 2, text: "-- two" },
    { kind: "added", after: 2, text: "diff --git a/x b/x\r" },
    { kind: "same", before: 3, after: 3, text: "three" },
    { kind: "remark", text: "No newline at end of file" },
  ]);
  expect(parsePatch("")).toEqual([]);
});
