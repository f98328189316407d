import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { slowdowns } from "../../../activities/patrol/slow-checks.ts";
import { lastChanges, staleDocs } from "../../../activities/patrol/stale-docs.ts";
import { readTexts } from "../../../activities/patrol/texts.ts";
import { unnamedFiles } from "../../../activities/patrol/unnamed.ts";
import { Git, identity, WAGGLE_AUTHOR } from "../../../infra/git/git.ts";
import { Repository } from "../../support/repository.js";

const DAY_MS = 86_400_000;

function suspected(files, searched = []) {
  const texts = Object.entries(files).map(([path, text]) => ({ path, text, id: path }));
  return unnamedFiles(texts, searched)
    .map(({ kind, subject }) => `${kind} ${subject}`)
    .sort();
}

test("a file that nothing names is dead, and one that no test names is untested", () => {
  const files = {
    "src/index.js": 'import "./price-list.js"; import "./größe.js"; import "./cart/index.js";',
    "src/price-list.js": "export const prices = [];",
    "src/größe.js": "export const size = 1;",
    "src/cart/index.js": "export const cart = [];",
    "src/orphan.js": "export const orphan = 1;",
    "src/types.d.ts": "type A = 1;",
    "vite.config.js": "export default {};",
    "scripts/release.js": "release();",
    "test/shop.test.js": 'import "../src/cart"; import "../src/größe.js";',
    "../elsewhere/stray.js": "stray();",
  };
  expect(suspected(files)).toEqual(["dead-code src/orphan.js", "untested src/price-list.js"]);
  expect(suspected(files, ["js"]), "once a tool has looked").not.toContain("dead-code src/orphan.js");
});

test("each language's own way of keeping tests counts", () => {
  const files = {
    "app/tax.py": "RATE = 1",
    "tests/test_tax.py": "import app",
    "store/a.go": "package store",
    "store/b_test.go": "package store",
    "queue/a.go": "package queue",
    "src/lib.rs": "mod sums; mod bare;\n#[test] fn works() {}",
    "src/sums.rs": "#[cfg(test)] mod tests {}",
    "src/bare.rs": "fn one() {}",
  };
  expect(suspected(files)).toEqual(["untested queue/a.go", "untested src/bare.rs"]);
});

test("a document is stale after 90 days if its own code has changed since", async () => {
  const folder = mkdtempSync(join(tmpdir(), "waggle-patrol-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const env = { PATH: process.env.PATH, GIT_CONFIG_NOSYSTEM: "1" };
  const repo = Repository.create(folder, env, {});
  const now = Date.UTC(2030, 0, 1);
  const commit = (daysAgo, files) => {
    Object.assign(env, identity(WAGGLE_AUTHOR, now - daysAgo * DAY_MS));
    return repo.commit(Object.fromEntries(Object.entries(files).map(([path, text]) => [`shop/${path}`, text])));
  };
  commit(200, {
    ...{ "tax.js": "1", "cart.js": "1", "README.md": "A shop.", "CHANGELOG.md": "It began." },
    ...{ "docs/über uns.md": "See `tax.js`.", "docs/cart.md": "It holds things.", "docs/recent.md": "tax.js" },
  });
  commit(89, { "docs/recent.md": "See tax.js." });
  const head = commit(10, { "tax.js": "2" });

  const git = Git.asUser(folder, env);
  const found = staleDocs(await readTexts(git, head, "shop"), await lastChanges(git, head, "shop"), now);
  expect(found.map(({ file }) => file)).toEqual(["README.md", "docs/über uns.md"]);
  expect(found[1].evidence).toBe("It was last changed on 2029-06-15. Changed since then: tax.js.");
});

test("only a clear and sizeable slowdown is suspected, under one name for as long as it lasts", () => {
  const after = (...seconds) => {
    const timings = seconds.map((each, index) => ({ commit: `c${index}`, ms: each ? { test: each * 1000 } : {} }));
    return slowdowns(timings.at(-1), timings.slice(0, -1)).map(({ subject }) => subject);
  };
  expect(after(30, 32, 29, 60)).toEqual(["test c2"]);
  expect(after(30, 32, 29, 60, null, 62)).toEqual(["test c2"]);
  expect(after(30, 32, 60), "too little history").toEqual([]);
  expect(after(1, 1, 1, 9), "many times, but seconds").toEqual([]);
  expect(after(100, 100, 100, 140), "many seconds, but a part").toEqual([]);
  expect(after(30, 90, 30, 31), "one slow day").toEqual([]);
  expect(after(30, 32, 29, null), "it fails").toEqual([]);
});
