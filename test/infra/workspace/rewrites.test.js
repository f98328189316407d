import { execFileSync } from "node:child_process";
import { chmodSync, mkdtempSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { identity, WAGGLE_AUTHOR } from "../../../infra/git/git.ts";
import { contentsIn } from "../../../infra/git/tree.ts";
import { removeFolder } from "../../../infra/system/files.ts";
import { Rewrites } from "../../../infra/workspace/rewrites.ts";
import { Repository } from "../../support/repository.js";

const PATHS = ["a", "a.b", "ab/a", "ab/c/é x", "ab/c/tool", "twin/a", "100644 a"];
const env = { PATH: process.env.PATH, GIT_CONFIG_GLOBAL: "/dev/null", ...identity(WAGGLE_AUTHOR, 0) };

function given(format = "sha1") {
  const path = mkdtempSync(join(tmpdir(), "waggle-test-"));
  onTestFinished(() => removeFolder(path));
  const files = Object.fromEntries(PATHS.map((each) => [each, "old\n"]));
  const repo = Repository.create(path, env, files, `--object-format=${format}`);
  chmodSync(join(path, "ab/c/tool"), 0o755);
  for (const [link, target] of Object.entries({ link: "a", linked: "ab" })) symlinkSync(target, join(path, link));
  const base = repo.commit();
  const feed = (input, ...args) => execFileSync("git", args, { cwd: path, env, input });
  const readTrees = async (paths) =>
    contentsIn(feed(paths.map((each) => `${base}:${each}\n`).join(""), "cat-file", "--batch"), paths.length, "tree");
  return { repo, base, feed, start: () => new Rewrites(base, readTrees) };
}

test.each(["sha1", "sha256"])(
  "its commit is the one that git makes, and its pack is whole, with %s",
  async (format) => {
    const { repo, base, feed, start } = given(format);
    const sized = fc.constantFrom(0, 15, 16, 2047, 2048, 300_000).map((size) => Buffer.alloc(size, size));
    const written = fc.record({
      path: fc.constantFrom(...PATHS),
      bytes: fc.oneof(fc.uint8Array().map(Buffer.from), sized),
    });
    const holds = async (writes) => {
      const rewrites = start();
      let last;
      repo.git("reset", "-q", "--hard");
      for (const each of writes) {
        const made = await rewrites.add(each);
        if (made) repo.write({ [each.path]: each.bytes });
        last = made ?? last;
      }
      feed(last.pack, "unpack-objects", "--strict");
      repo.git("add", "-A");
      expect(last.commit).toBe(repo.git("commit-tree", repo.git("write-tree"), "-p", base, "-m", "snapshot"));
    };
    await fc.assert(fc.asyncProperty(fc.array(written, { minLength: 1, maxLength: 5 }), holds), {
      seed: 1,
      numRuns: 12,
    });
  },
);

test("what is no plain file of the commit, or is large, is left to git", async () => {
  const rewrites = given().start();
  for (const path of ["new", "ab", "link", "linked/a", "a/b", "ab/new/a", ".git/config"])
    expect(await rewrites.add({ path, bytes: Buffer.from("x") }), path).toBeUndefined();
  expect(await rewrites.add({ path: "a", bytes: Buffer.alloc(2 ** 20) })).toBeUndefined();
});
