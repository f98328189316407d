import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import { pack } from "tar-stream";
import { afterAll, expect, test } from "vitest";
import { readWhole } from "../../../infra/outputs/content.ts";
import { LeakSearch } from "../../../infra/outputs/leaks.ts";

const TOKEN = ["ghp", "Zq8Lr2Vx5Tb9Nc4Hs7Jd1Kf6Mg3Pw0YaEuRi"].join("_");
const scratch = mkdtempSync(join(tmpdir(), "waggle-leaks-"));
afterAll(() => rmSync(scratch, { recursive: true }));

function tarOf(files) {
  const tar = pack();
  for (const [name, content] of Object.entries(files)) tar.entry({ name }, Buffer.from(content));
  tar.finalize();
  return readWhole(tar);
}

async function search(content, terms = {}) {
  const bytes = Buffer.from(content);
  async function* chunks() {
    for (let at = 0; at < bytes.length; at += 65_536) yield bytes.subarray(at, at + 65_536);
  }
  const found = new LeakSearch({
    dir: "",
    given: [],
    scratch,
    mostBytes: 2 ** 30,
    signal: new AbortController().signal,
    ...terms,
  });
  await found.search("out", chunks());
  return found;
}

test("looks into archives within archives, and goes on after those that it cannot open", async () => {
  const { leaks, unopened } = await search(
    gzipSync(
      await tarOf({
        "broken.gz": Buffer.concat([Buffer.from("1f8b08", "hex"), Buffer.alloc(300_000, 0xff)]),
        "broken.zip": "PK\x03\x04",
        "a.xz": Buffer.from("fd377a585a00", "hex"),
        "./a.whl": zipSync({ "pkg/": {}, "pkg/conf.py": Buffer.from(`\n\nkey = "${TOKEN}"`) }),
        program: `\0\0${TOKEN}\0`,
        [`${TOKEN}.txt`]: TOKEN,
      }),
    ),
  );

  expect(leaks).toEqual([
    { path: "out/a.whl/pkg/conf.py", line: 3, kind: "GitHub token" },
    { path: "out/program", kind: "GitHub token" },
    { path: "out/[secret].txt", line: 1, kind: "GitHub token" },
  ]);
  expect(unopened).toEqual(["out/broken.gz (gzip)", "out/broken.zip (zip)", "out/a.xz (xz)"]);
  expect(readdirSync(scratch)).toEqual([]);
});

test("finds each secret once, wherever a window ends", async () => {
  const text = Buffer.alloc(2_500_000, `${" ".repeat(99)}\n`);
  const places = [917_490, 1_048_560, 2_400_010];
  for (const at of places) text.write(`${TOKEN} `, at);

  const lineOf = (at) => text.subarray(0, at).toString().split("\n").length;
  expect((await search(text)).leaks.map(({ line }) => line)).toEqual(places.map(lineOf));
});

test("heeds the rules and the allow-list, which excuses no secret that the build was given", async () => {
  const rules = {
    rules: [{ name: "licence", pattern: "LIC-\\d{6}" }],
    allow: { paths: ["test/**"], patterns: ["^LIC-0+$"] },
  };
  const tar = await tarOf({ "package/test/a": `${TOKEN}\ngiven-value`, "package/b": "LIC-000000\nLIC-123456" });

  expect((await search(tar, { rules, given: ["given-value"] })).leaks).toEqual([
    { path: "out/package/test/a", line: 2, kind: "a secret that the build was given" },
    { path: "out/package/b", line: 2, kind: "licence" },
  ]);
});

test("fails on an archive that unpacks to more than the limit", async () => {
  const large = gzipSync(await tarOf({ zeros: Buffer.alloc(3_000_000) }));
  await expect(search(large, { mostBytes: 1_000_000 })).rejects.toThrow("too much to scan");
});
