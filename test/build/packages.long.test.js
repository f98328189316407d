import { randomBytes } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, expect, test } from "vitest";
import { packagePath } from "../../infra/system/home.ts";
import { checkNamed, useWorld } from "../support/world.js";

const world = useWorld();
const TOKEN = ["ghp", "Zq8Lr2Vx5Tb9Nc4Hs7Jd1Kf6Mg3Pw0YaEuRi"].join("_");
const given = (build, files, rest) => world.given({ "waggle.yaml": JSON.stringify({ build, ...rest }), ...files });
const failure = async (...flags) => (await world.json(["build", ...flags], 1)).reason;
beforeEach(() => world.configure({}));

test("detects a package in a subfolder of an earlier commit, and hands it over later", async () => {
  const repo = world.given({ "app/package.json": '{"name":"app","version":"1.0.0"}' });
  repo.commit({ "app/package.json": '{"name":"app","version":"2.0.0"}' });
  const summary = await world.text(["-C", "app", "build", "HEAD~1"]);
  const [id, out] = [summary.match(/--from (\S+)/)[1], world.folder()];
  await world.text(["build", "--from", id, "--out", out]);

  expect(summary).toMatch(/^Built\.[\s\S]*app-1\.0\.0\.tgz/);
  expect(readdirSync(out).sort()).toEqual([
    "app-1.0.0.tgz",
    "build.log",
    "provenance.json",
    "sbom.cdx.json",
    "statements.intoto.jsonl",
  ]);
  expect(await world.refused(["build", "--from", id, "--out", out])).toContain("not an empty folder");
});

test("keeps large, empty, executable and linked files, and refers to a large SBOM by its digest", async () => {
  const large = randomBytes(9_000_000);
  const run = "mkdir dist; cp large dist/; : > dist/empty; install -m 755 small dist/run; ln -s ../small dist/link";
  given(
    { run, outputs: ["./dist/**", "dist/r*"] },
    { large, small: "x", "package-lock.json": readFileSync(packagePath("package-lock.json")) },
  );
  const out = world.folder();
  const { built } = await world.json(["build", "--out", out]);

  expect(readFileSync(join(out, "dist/large")).equals(large)).toBe(true);
  expect(["empty", "link"].map((name) => readFileSync(join(out, "dist", name), "utf8"))).toEqual(["", "x"]);
  expect(["run", "link"].map((name) => statSync(join(out, "dist", name)).mode & 0o100)).toEqual([0o100, 0]);
  const envelopes = readFileSync(join(out, "statements.intoto.jsonl"), "utf8");
  const { predicate } = JSON.parse(atob(JSON.parse(envelopes.split("\n")[1]).payload));
  expect(predicate.references[0].digest.sha256).toBe(built.sbom.sha256);
  expect(envelopes.length).toBeLessThan(10_000);
});

test("a link in the outputs does not lead to the host", async () => {
  const file = join(world.folder(), "private");
  writeFileSync(file, "private");
  const repo = given({ run: "true", outputs: ["dist"] });
  mkdirSync(join(repo.path, "dist"));
  symlinkSync(file, join(repo.path, "dist/link"));
  repo.commit();

  expect(await failure()).toEqual({
    code: "build",
    message: expect.stringContaining("dist/link is a link that leads nowhere"),
  });
});

test.each([
  [{ run: "echo broken; exit 3", outputs: ["a"] }, /exited with 3.\n\nbroken/],
  [{ run: "sleep 600", outputs: ["a"], timeout: "1s" }, /did not end within 1s/],
  [{ run: "touch a", outputs: ["a", "*.zip"] }, /nothing matches \*\.zip/],
  [{ run: "mkdir a", outputs: ["a"] }, /a is an empty folder/],
  [{ run: "truncate -s 3G a", outputs: ["a"] }, /builder\.maxSize/],
  [{ run: "touch a{1..201}", outputs: ["a*"] }, /Name their folder/],
  [{ run: "touch build.log", outputs: ["*.log"] }, /a use of its own/],
])("fails %j", async (build, message) => {
  given(build);
  expect(await failure()).toEqual({ code: "build", message: expect.stringMatching(message) });
});

test("a secret is there only if granted, and `warn` keeps outputs that hold one", async () => {
  given({ run: "echo $KEY > a", outputs: ["a"], env: { KEY: "secret://file/etc/none" } });
  expect(await failure()).toMatchObject({
    code: "setup",
    message: expect.stringContaining("is not granted for build"),
  });

  given({ run: "cp token a", outputs: ["a"] }, { token: TOKEN }, { secrets: { mode: "warn" } });
  const summary = await world.text(["build"]);
  expect(summary).toMatch(/^Built, but with SECRETS in it\.[\s\S]*a:1 \(GitHub token\)/);
  world.configure({ secrets: { mode: "block" } });
  expect(checkNamed(await world.json(["build"], 1), "secrets")).toMatchObject({ status: "failed", required: true });
});

test("refuses bad input before it starts", async () => {
  const repo = world.given({ "notes.txt": "" });
  const refused = (...flags) => world.refused(["build", ...flags]);
  expect(await refused()).toContain("run: make dist");
  expect(await refused("lost")).toMatch(/^lost names no commit/);
  repo.commit({ "package.json": '{"name":"app","version":"1.0.0"}' });
  expect(await refused("--push")).toContain("this build has none");
  expect(await refused("--out", ".")).toContain("not an empty folder");
  repo.commit({ Dockerfile: "FROM scratch" });
  expect(await refused("--push")).toContain("Say where to push");
  expect(await refused("--tag", "Not/Valid")).toContain("neither a tag");
  expect(await refused("--platform", "arm")).toContain("such as linux/arm64");
  expect(await refused("--build-arg", "KEY=secret://env/KEY")).toContain('under "secrets"');
  expect(await refused("--build-arg", `KEY=${TOKEN}`)).toContain("hold a secret (GitHub token)");
  expect(await refused("--detach", "--load")).toContain("cannot be used with");
});
