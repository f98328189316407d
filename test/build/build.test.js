import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { LOGIN, ownBuildah, PASSWORD, pushBase, startRegistry } from "../support/images.js";
import { parseProvenance, sbomFaults } from "../support/papers.js";
import { useServers } from "../support/servers.js";
import { checkNamed, useWorld } from "../support/world.js";

const world = useWorld();
const servers = useServers();
const TOKEN = ["ghp", "Zq8Lr2Vx5Tb9Nc4Hs7Jd1Kf6Mg3Pw0YaEuRi"].join("_");
const MOUNTED = "mounted-value-5e1";
const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");

const PACKAGE = {
  "package.json": JSON.stringify({ name: "greeter", version: "1.2.3", scripts: { build: "cp main.js built.js" } }),
  "package-lock.json": JSON.stringify({ lockfileVersion: 3, packages: { "": { name: "greeter" } } }),
  "main.js": "console.log('hello');\n",
};

let registry;
let buildah;

beforeAll(async () => {
  registry = await startRegistry(world.folder());
  buildah = ownBuildah(world.folder());
  pushBase(buildah, world.folder(), `${registry.host}/base:1`, { "etc/sample": TOKEN });
  const authFile = join(world.folder(), "auth.json");
  writeFileSync(authFile, JSON.stringify({ auths: { [registry.host]: { auth: LOGIN } } }));
  world.env.BUILD_KEY = MOUNTED;
  world.configure({
    builder: { authFile, registries: { [registry.host]: { insecure: true, push: ["team/*"] } } },
    secrets: { grants: [{ repository: "**", steps: ["build"], names: ["env/BUILD_KEY"] }] },
  });
});
afterAll(() => registry?.stop());

test("builds a package and an image, pushes that, and signs an SBOM and provenance that validate", async () => {
  const unlisted = await servers.start("unlisted");
  const image = {
    repository: `${registry.host}/team/web`,
    args: { WHO: "a b'c" },
    secrets: { key: "secret://env/BUILD_KEY" },
  };
  const repo = world.given({
    ...PACKAGE,
    "waggle.yaml": JSON.stringify({
      build: { run: "npm run build && npm pack", outputs: ["*.tgz", "lib"], images: { web: image } },
    }),
    "lib/a.txt": "a",
    "api/requirements.txt": "Flask==3.0.0\n",
    Dockerfile: `ARG TAG=1
      FROM ${registry.host}/base:$TAG
      ARG WHO
      COPY --chown=1000:1000 built.js /app/
      RUN --mount=type=secret,id=key key=$(cat /run/secrets/key); echo "key: $key"; echo "$WHO \${#key}" > /app/who
      RUN ! echo > /dev/tcp/127.0.0.1/${unlisted.port} && ! echo > /dev/tcp/${registry.host.replace(":", "/")}
      USER 1000
      RUN echo "as $UID" >> /app/built.js
      HEALTHCHECK CMD true`,
  });
  const out = join(world.folder(), "out");
  const run = await world.json(["build", "--tag", "v1", "--push", "--load", "--engine", "buildah", "--out", out], 0, {
    env: buildah.env,
  });
  const read = (name) => readFileSync(join(out, name), "utf8");

  const tarball = sha256(readFileSync(join(out, "greeter-1.2.3.tgz")));
  expect(execFileSync("tar", ["tzf", join(out, "greeter-1.2.3.tgz")], { encoding: "utf8" })).toContain(
    "package/built.js",
  );
  expect(run.built.outputs).toMatchObject([
    { path: "greeter-1.2.3.tgz", kind: "file", sha256: tarball },
    { path: "lib", kind: "folder", sha256: sha256(`${sha256("a")}  a.txt\n`) },
  ]);
  expect(run).toMatchObject({ status: "done", verified: false, built: { network: "allowlist", sandbox: "strict" } });
  expect(checkNamed(run, "secrets").status).toBe("passed");
  expect(repo.git("status", "--porcelain", "--ignored")).toBe("");

  const [name, digest, base] = [
    `${image.repository}:v1`,
    await registry.digestOf("team/web", "v1"),
    await registry.digestOf("base", "1"),
  ];
  expect(run.built.images).toMatchObject([
    { name: "web", digest, pushed: [name], bases: [{ name: `${registry.host}/base:1`, digest: base }] },
  ]);
  const { config } = await (await registry.get("team/web/manifests/v1")).json();
  expect((await (await registry.get(`team/web/blobs/${config.digest}`)).json()).config.Healthcheck).toBeDefined();
  const loaded = buildah.run("from", "--pull=never", name);
  expect(buildah.run("run", loaded, "cat", "/app/who", "/app/built.js")).toBe(
    `a b'c ${MOUNTED.length}\n${PACKAGE["main.js"]}as 1000`,
  );
  expect(buildah.run("pull", "--quiet", ...buildah.login, `docker://${image.repository}@${digest}`)).toBe(
    config.digest.slice(7),
  );

  const sbom = JSON.parse(read("sbom.cdx.json"));
  expect(await sbomFaults(read("sbom.cdx.json"))).toBeNull();
  expect(await sbomFaults(JSON.stringify({ ...sbom, components: [{ name: "no type" }] }))).not.toBeNull();
  expect(sbom.components).toMatchObject([
    { purl: "pkg:pypi/flask@3.0.0" },
    {
      name: "web",
      version: digest,
      components: [{ version: base }, { purl: "pkg:deb/debian/bash@5.2.15-2+b7?arch=amd64&distro=debian-12" }],
    },
  ]);

  const provenance = await parseProvenance(read("provenance.json"));
  await expect(parseProvenance(read("provenance.json").replace("runDetails", "details"))).rejects.toThrow(
    /no field named/,
  );
  expect(provenance.subject).toEqual([
    { name: "greeter-1.2.3.tgz", digest: { sha256: tarball } },
    { name: "lib", digest: { dirHash: run.built.outputs[1].sha256 } },
    { name: image.repository, digest: { sha256: digest.slice(7) }, annotations: { image: "web", pushed: true } },
  ]);
  expect(provenance.predicate.buildDefinition.resolvedDependencies[0].digest.gitCommit).toBe(run.head);
  expect(provenance.predicate.runDetails.byproducts[0].digest.sha256).toBe(sha256(read("sbom.cdx.json")));
  expect(run.built.provenance.sha256).toBe(sha256(read("provenance.json")));
  const note = repo.git("notes", "--ref", "waggle", "show", "HEAD").split("\n");
  expect(note).toEqual(expect.arrayContaining(read("statements.intoto.jsonl").trim().split("\n")));

  expect(read("build.log")).toContain("key: [secret]");
  const told = [run, await world.events(run), provenance, sbom, read("build.log")];
  for (const secret of [MOUNTED, PASSWORD, LOGIN]) expect(JSON.stringify(told)).not.toContain(secret);
});

test("publishes nothing that holds a secret, and says where each is", async () => {
  const images = { web: { secrets: { key: "secret://env/BUILD_KEY" } } };
  world.given({
    "waggle.yaml": JSON.stringify({ build: { run: "tar czf app.tgz keys", outputs: ["app.tgz"], images } }),
    "keys/ci.txt": `\n${TOKEN}\n`,
    Dockerfile: `FROM ${registry.host}/base:1
      RUN --mount=type=secret,id=key cat /run/secrets/key > /copied
      RUN rm /copied
      ENV TOKEN=${TOKEN}`,
  });
  const out = join(world.folder(), "out");
  const run = await world.json(["build", "--tag", `${registry.host}/team/leaky:v1`, "--push", "--out", out], 1);

  expect(run).toMatchObject({ reason: { code: "checks" }, built: { stored: null, provenance: null } });
  expect(checkNamed(run, "secrets")).toMatchObject({ status: "failed", required: true });
  expect(checkNamed(run, "secrets").secrets).toEqual(
    expect.arrayContaining([
      { path: "app.tgz/keys/ci.txt", line: 2, kind: "GitHub token" },
      { path: "image web/copied", line: 1, kind: "a secret that the build was given" },
      { path: "image web configuration", line: 1, kind: "GitHub token" },
    ]),
  );
  expect(await registry.repositories()).not.toContain("team/leaky");
  expect(existsSync(out)).toBe(false);
  for (const secret of [TOKEN, MOUNTED]) expect(JSON.stringify([run, await world.events(run)])).not.toContain(secret);
});

test("a hermetic build wants its inputs pinned, and has no network", async () => {
  const listed = await servers.start("listed");
  const { "package-lock.json": lockfile, ...unlocked } = PACKAGE;
  const repo = world.given({ ...unlocked, Dockerfile: `FROM ${registry.host}/base:1\n` });
  const refusal = await world.refused(["build", "--hermetic"]);
  expect(refusal).toContain("package.json has no lockfile");
  expect(refusal).toContain(`Dockerfile uses ${registry.host}/base:1. Pin it`);

  const reach = `echo > /dev/tcp/127.0.0.1/${listed.port}`;
  const digest = await registry.digestOf("base", "1");
  repo.commit({
    "package-lock.json": lockfile,
    "waggle.yaml": JSON.stringify({ setup: reach, build: { run: `! ${reach}`, images: { web: {} } } }),
    Dockerfile: `FROM ${registry.host}/base:1@${digest}\nRUN ! ${reach}\n`,
  });
  const config = JSON.parse(readFileSync(join(world.home, "config.yaml"), "utf8"));
  world.configure({ ...config, network: { allow: [listed.host] } });
  const { built } = await world.json(["build", "--hermetic"]);
  expect(built).toMatchObject({ hermetic: true, network: "none", images: [{ bases: [{ digest }], pushed: [] }] });
});
