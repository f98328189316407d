import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, beforeEach, expect, onTestFinished, test } from "vitest";
import { LOGIN, ownBuildah, pushBase, startRegistry } from "../support/images.js";
import { Platform, unit } from "../support/platform.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const given = (web, files) => world.given({ "waggle.yaml": JSON.stringify({ build: { images: { web } } }), ...files });
const failure = async (...flags) => (await world.json(["build", ...flags], 1)).reason.message;

let open;
let closed;
let buildah;
let authFile;
let builder;

beforeAll(async () => {
  [open, closed] = [await startRegistry(world.folder(), { open: true }), await startRegistry(world.folder())];
  buildah = ownBuildah(world.folder());
  pushBase(buildah, world.folder(), `${closed.host}/base:1`, { "old/file": "old" });
  authFile = join(world.folder(), "auth.json");
  builder = { authFile, registries: { [open.host]: { insecure: true }, [closed.host]: { insecure: true } } };
});
beforeEach(() => {
  writeFileSync(
    authFile,
    JSON.stringify({ auths: { [closed.host]: { auth: LOGIN }, "other.test": { auth: "YTpi" } } }),
  );
  world.configure({ builder });
});
afterAll(() => Promise.all([open?.stop(), closed?.stop()]));

test("builds for two platforms, and a resume pushes the digest that was built", async () => {
  world.given({ Dockerfile: "FROM scratch\nARG TARGETARCH\nCOPY $TARGETARCH /arch\n", amd64: "1", arm64: "2" });
  writeFileSync(authFile, "{}");
  const failed = await world.json(
    ["build", "--platform", "linux/amd64,linux/arm64", "--tag", `${closed.host}/two:v1`, "--push"],
    1,
  );
  expect(failed.reason).toEqual({ code: "build", message: expect.stringContaining("answered 401") });
  expect(failed.built.images).toMatchObject([{ platforms: ["linux/amd64", "linux/arm64"], pushed: [] }]);

  writeFileSync(authFile, JSON.stringify({ auths: { [closed.host]: { auth: LOGIN } } }));
  const { built } = await world.json(["resume", failed.id]);
  expect([built.images[0].digest, await closed.digestOf("two", "v1")]).toEqual(
    Array(2).fill(failed.built.images[0].digest),
  );
  expect(built.startedAt).toBe(failed.built.startedAt);
  const container = buildah.run("from", "--quiet", "--arch", "arm64", ...buildah.login, `${closed.host}/two:v1`);
  expect(readFileSync(join(buildah.run("mount", container), "arch"), "utf8")).toBe("2");
});

test("has stages, mounts, removals and ignore rules as a Dockerfile expects", async () => {
  const dockerfile = `FROM ${closed.host}/base:1 AS first
    RUN --mount=type=bind,source=a,target=/a --mount=type=cache,target=/c cat /a > /made
    RUN --mount=type=bind,target=/src,rw echo x > /src/b
    FROM ${closed.host}/base:1 AS second
    RUN --mount=type=bind,from=first,source=/made,target=/m rm -r /old; cat /m > /made
    COPY . /old
    FROM unused.test/never`;
  given(
    { context: "web", dockerfile: "docker/Web", target: "second" },
    { "docker/Web": dockerfile, "docker/Web.dockerignore": "b", "web/a": "a", "web/b": "b" },
  );
  const out = world.folder();
  await world.json(["build", "--out", out]);

  const root = buildah.run("mount", buildah.run("from", "--quiet", `docker-archive:${join(out, "web.image.tar")}`));
  expect([readFileSync(join(root, "made"), "utf8"), readdirSync(join(root, "old"))]).toEqual(["a", ["a"]]);
});

test("sends its cache to a registry, and a later build takes its layers from there", async () => {
  const cache = { from: `${open.host}/cache`, to: `${open.host}/cache` };
  given({ cache }, { Dockerfile: `FROM ${closed.host}/base:1\nRUN echo "ran $RANDOM$RANDOM" > /x; cat /x\n` });
  const [first, second] = [world.folder(), world.folder()];
  for (const out of [first, second]) await world.json(["build", "--out", out]);

  const runsIn = (out) => readFileSync(join(out, "build.log"), "utf8").match(/^ran \d+/gm) ?? [];
  expect([runsIn(first).length, runsIn(second).length]).toEqual([1, 0]);
});

test("refuses what buildah cannot do, and where builds may not push", async () => {
  const files = { Dockerfile: "FROM scratch\nCOPY Dockerfile /\n" };
  given({ cache: { from: "s3://bucket/a" } }, files);
  expect(await failure()).toContain("no caches in S3");
  given({ cache: { to: `${closed.host}/cache` } }, files);
  expect(await failure()).toContain("has a login");
  expect(await failure("--tag", "unnamed.test/web:1", "--push")).toContain("may not push to unnamed.test/web");
});

test("BuildKit's client is told all of the order, and gets only this build's logins", async () => {
  const tools = world.folder("tools");
  buildah.run("push", "base", `oci:${join(tools, "layout")}`);
  const standIn = `#!/bin/bash
    printf '<%s>\\n' "$@"; echo "secret has \${#WAGGLE_SECRET_0}"; grep -o '"[^"]*":{"auth"' "$DOCKER_CONFIG/config.json"
    [[ $* != *--output* ]] || cp -r "${tools}/layout" /waggle/image/image`;
  writeFileSync(join(tools, "buildctl"), standIn, { mode: 0o755 });
  for (const name of ["ca", "key"]) writeFileSync(join(tools, name), "value");
  const env = { WAGGLE_HOME: world.anotherHome(), PATH: `${tools}:${world.env.PATH}` };
  const config = {
    builder: {
      ...builder,
      buildkit: { address: "tcp://builder.test:1234", ca: join(tools, "ca") },
      buckets: { layers: { region: "eu-west-1" } },
    },
    secrets: { grants: [{ repository: "**", steps: ["build"], names: ["file/**"] }] },
  };
  writeFileSync(join(env.WAGGLE_HOME, "config.yaml"), JSON.stringify(config));
  const web = {
    platforms: ["linux/amd64", "linux/arm64"],
    args: { A: "b c" },
    secrets: { key: `secret://file${tools}/key` },
  };
  given(
    { ...web, cache: { from: `${open.host}/cache:main`, to: "s3://layers/web" } },
    { Dockerfile: `FROM ${closed.host}/base:1\n` },
  );
  const out = world.folder();
  const { built } = await world.json(["build", "--out", out, "--tag", `${open.host}/kit:1`, "--push"], 0, { env });

  const [building, sending] = readFileSync(join(out, "build.log"), "utf8").split("== Sending");
  const words = (log) => log.match(/(?<=^<).*(?=>$)/gm).join(" ");
  const common =
    "--addr tcp://builder.test:1234 --tlscacert /waggle/daemon-0 build --progress plain --frontend dockerfile.v0 " +
    "--local context=. --local dockerfile=/waggle/image --opt platform=linux/amd64,linux/arm64 --opt build-arg:A=b c " +
    `--secret id=key,env=WAGGLE_SECRET_0 --import-cache type=registry,ref=${open.host}/cache:main,registry.insecure=true`;
  expect(words(building)).toBe(`${common} --output type=oci,tar=false,dest=/waggle/image/image`);
  expect(words(sending)).toBe(
    `${common} --export-cache type=s3,region=eu-west-1,bucket=layers,name=web,prefix=web/,mode=min`,
  );
  expect(building.trim().split("\n").slice(-2)).toEqual(["secret has 5", `"${closed.host}":{"auth"`]);
  expect(built).toMatchObject({
    network: "host",
    images: [{ builder: "buildkit", digest: await open.digestOf("kit", "1") }],
  });
  expect(execFileSync("tar", ["tf", join(out, "web.image.tar")], { encoding: "utf8" })).toContain("oci-layout");
});

test("a release deploys the digest that a build has pushed", async () => {
  const platform = await Platform.start(world);
  onTestFinished(() => platform.close());
  const repository = `${open.host}/shop`;
  platform.shop({ units: [unit("web")] }, { build: { images: { web: { repository } } } });
  await platform.signed({ Dockerfile: "FROM scratch\nCOPY app.js /\n" });
  const { built } = await world.json(["build", "--push"], 0, platform.at);
  await world.json(["release", "HEAD", "--yes"], 0, platform.at);
  expect(platform.given.apply.WAGGLE_IMAGE).toBe(`${repository}@${built.images[0].digest}`);
  await world.text(["verify"], 0, platform.at);
});
