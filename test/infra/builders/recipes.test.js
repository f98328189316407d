import { expect, test } from "vitest";
import { detectBuild } from "../../../infra/builders/detect.ts";
import { basesOf, OWN_PLATFORM } from "../../../infra/builders/dockerfile.ts";
import { assertBuildable } from "../../../infra/builders/hermetic.ts";
import { BuildConfig } from "../../../schemas/build-config.ts";
import { parseImageName, referenceOf } from "../../../schemas/image-name.ts";
import { treeOf } from "../../support/tree.js";

const PINNED = `a@sha256:${"0".repeat(64)}`;

function bases(text, image = {}) {
  return basesOf({ path: "Dockerfile", text }, image, "linux/s390x").map(
    ({ name, platform }) => `${referenceOf(name)} ${platform}`,
  );
}

test("names are read as Docker reads them", () => {
  const full = (text) => parseImageName(text) && referenceOf(parseImageName(text));
  expect(["node", "acme/web:1", "localhost:5000/a/b", "index.docker.io/a:1"].map(full)).toEqual([
    "docker.io/library/node:latest",
    "docker.io/acme/web:1",
    "localhost:5000/a/b:latest",
    "docker.io/library/a:1",
  ]);
  for (const bad of ["", "Web", "a b", "a:-1", "a/../b", "oci-archive:/etc/x", "a,type=s3", "a@sha256:0"])
    expect(full(bad), bad).toBeUndefined();
});

test("the bases are those of the stages that the target needs", () => {
  const text = `ARG V=20 R
    FROM --platform=$BUILDPLATFORM \${R:-ghcr.io}/node:$V AS Tools
    FROM unused
    FROM scratch AS empty
    FROM tools
    COPY --from=2 / /
    COPY --from=nginx:1 /a /a
    RUN --mount=type=bind,from=golang,target=/go true`;

  expect(bases(text, { args: { V: 22 } }).sort()).toEqual([
    "docker.io/library/golang:latest linux/s390x",
    "docker.io/library/nginx:1 linux/s390x",
    `ghcr.io/node:22 ${OWN_PLATFORM}`,
  ]);
  expect(bases(text, { target: "empty" })).toEqual([]);
  expect(bases("FROM node AS first\nFROM first AS node")).toEqual(["docker.io/library/node:latest linux/s390x"]);
  expect(() => bases(text, { target: "lost" })).toThrow('has no stage "lost"');
  expect(() => bases("FROM $UNSET")).toThrow("Is an ARG without a value?");
  expect(() => bases("")).toThrow("has no FROM");
});

test.each([
  [{ Dockerfile: `FROM ${PINNED}\nCOPY --from=b /a /a` }, "uses docker.io/library/b:latest"],
  [{ Dockerfile: `# syntax=docker/dockerfile:1\nFROM ${PINNED}` }, "uses docker.io/docker/dockerfile:1"],
  [{ Dockerfile: "FROM scratch\nADD https://example.com/a /" }, "adds https://example.com/a"],
  [{ Dockerfile: "FROM scratch", "requirements.txt": "a==1\nb>=2" }, "requirements.txt has no lockfile"],
  [{ Dockerfile: "FROM scratch", "go.mod": "require x.org/a v1.0.0" }, "go.mod has no lockfile (go.sum)"],
])("only a hermetic build refuses %j", async (files, fault) => {
  const recipe = { images: { web: {} } };
  await assertBuildable(treeOf(files), "", recipe, false);
  await expect(assertBuildable(treeOf(files), "", recipe, true)).rejects.toThrow(fault);
});

test("a hermetic command needs a lockfile, which may be its workspace's", async () => {
  await expect(assertBuildable(treeOf({ Makefile: "" }), "", { run: "make" }, true)).rejects.toThrow("no lockfile");
  await assertBuildable(treeOf({ "yarn.lock": "", "app/package.json": "{}" }), "app", { run: "make" }, true);
});

test("detects a package, an image, or both", async () => {
  const detect = (files) => detectBuild(treeOf(files), "", "My App!");
  const manifest = (fields) => JSON.stringify({ name: "a", version: "1.0.0", scripts: { build: "x" }, ...fields });
  const images = { "my-app": {} };

  expect(await detect({ "package.json": manifest(), Dockerfile: "" })).toEqual({
    run: "npm run build && npm pack",
    outputs: ["*.tgz"],
    images,
  });
  expect(await detect({ "package.json": manifest({ private: true }), Containerfile: "" })).toEqual({ images });
  expect((await detect({ "package.json": manifest({ private: true }), "pnpm-lock.yaml": "" })).run).toMatch(
    /pnpm\) run build$/,
  );
  expect(await detect({ "package.json": "{", "pyproject.toml": "[tool.x]" })).toEqual({});
});

test.each([
  [{ run: "make" }, '"run" needs "outputs"'],
  [{ run: "make", outputs: ["../up"] }, "a path inside"],
  [{ images: { web: { context: "/etc" } } }, "a path inside"],
  [{ images: { web: { args: { KEY: "secret://env/KEY" } } } }, "kept in the image"],
  [{ images: { web: { secrets: { key: "plain" } } } }, "expected secret://"],
  [{ images: { web: { repository: "a:1" } } }, "without a tag"],
  [{ images: { web: { cache: { to: "s3://bucket/a,endpoint_url=x" } } } }, "s3://BUCKET/PREFIX"],
])("refuses the configuration %j", (config, message) => {
  expect(BuildConfig.safeParse(config).error.issues[0].message).toContain(message);
});
