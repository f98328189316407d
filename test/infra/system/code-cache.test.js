import { execFileSync } from "node:child_process";
import { chmodSync, existsSync, mkdtempSync, readFileSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { buildSync } from "esbuild";
import { expect, onTestFinished, test } from "vitest";
import { packagePath } from "../../../infra/system/home.ts";

test("compiled code is used again, unless it is damaged, open to others or cannot be kept", () => {
  const folder = mkdtempSync(join(tmpdir(), "waggle-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const [runner, file, cache] = ["runner.cjs", "code.js", "code/cache"].map((name) => join(folder, name));
  const contents = 'console.log(require("./code-cache.ts").runCached(process.argv[2], process.argv[3]))';
  const stdin = { contents, resolveDir: packagePath("infra/system") };
  buildSync({ stdin, outfile: runner, bundle: true, platform: "node" });
  // V8 knows a source by its length alone, so the word that comes back shows whether the cache was used.
  const run = (word, path = cache) => {
    writeFileSync(file, `"${word}"`);
    return execFileSync(process.execPath, [runner, file, path], { env: {}, encoding: "utf8" }).trim();
  };

  expect([run("one"), run("two")]).toEqual(["one", "one"]);
  writeFileSync(cache, readFileSync(cache, "latin1").replace("one", "bad"), "latin1");
  expect([run("two"), run("six")]).toEqual(["two", "two"]);
  chmodSync(cache, 0o666);
  expect(run("six")).toBe("six");
  writeFileSync(cache, "");
  expect(run("ten")).toBe("ten");
  expect(run("one", join(file, "cache"))).toBe("one");

  for (let age = 1; age <= 210; age++) {
    writeFileSync(`${cache}${age}`, "");
    utimesSync(`${cache}${age}`, 1000 - age, 1000 - age);
  }
  expect(run("two")).toBe("ten");
  expect([cache, `${cache}190`, `${cache}201`].map(existsSync), "the oldest go").toEqual([true, true, false]);
});
