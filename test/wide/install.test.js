import { execFileSync } from "node:child_process";
import { chmodSync, cpSync } from "node:fs";
import { dirname, join } from "node:path";
import { beforeAll, expect, test, vi } from "vitest";
import { homeOf, packagePath } from "../../infra/system/home.ts";
import { Repository } from "../support/repository.js";
import { useWorld } from "../support/world.js";

const NOBODY = 65534;
vi.setConfig({ testTimeout: 400_000 });
const world = useWorld({ online: true });
let source;

/** The working tree as a fresh clone would have it. */
beforeAll(() => {
  source = join(world.root, "source");
  const listed = execFileSync("git", ["ls-files", "-z", "-co", "--exclude-standard"], {
    cwd: packagePath(),
    encoding: "utf8",
  });
  for (const path of listed.split("\0").filter(Boolean)) cpSync(packagePath(path), join(source, path));
  Repository.create(source, world.env, { ".gitkeep": "" });
  Object.assign(world.env, { OPENAI_API_KEY: undefined, ANTHROPIC_API_KEY: undefined, TMPDIR: world.folder() });
  world.env.npm_config_prefer_offline = "true";
});

const npm = (args, cwd) => world.text(args, 0, { command: ["npm"], cwd });

async function expectDemo(options) {
  try {
    expect(await world.json(["demo"], 0, options)).toMatchObject({ status: "done", verified: true });
  } finally {
    await world.text(["down"], 0, options);
  }
}

/**
 * For a git address, npm runs a second global install in its clone. Into one prefix the two race, and on a busy
 * machine fail with ENOTEMPTY. A relative prefix in the environment gives each its own.
 */
async function install(what, ...flags) {
  const cwd = world.folder();
  const options = { command: ["npm"], cwd, env: { npm_config_prefix: "prefix" } };
  await world.text(["install", "--global", ...flags, what], 0, options);
  return [join(cwd, "prefix/bin/waggle")];
}

test("npm start sets up a fresh clone, runs the demo, and passes its arguments on", async () => {
  expect(await npm(["start"], source)).toMatch(/Done and verified/);
  expect(JSON.parse(await npm(["start", "--silent", "--", "list", "--json"], source))).toHaveLength(1);
  await npm(["start", "--", "down"], source);
});

test("the packed package works, also for a user who is not root", async () => {
  const tarball = (await npm(["pack", "--silent"], source)).trim();
  const command = await install(join(source, tarball));
  await expectDemo({ command });

  const home = world.folder("user");
  cpSync(homeOf(world.env).cache, join(home, "cache"), { recursive: true });
  cpSync(process.execPath, join(home, "node/bin/node"));
  const user = process.getuid() === 0 ? { uid: NOBODY, gid: NOBODY } : {};
  if (user.uid) execFileSync("chown", ["-R", `${NOBODY}:${NOBODY}`, home]);
  chmodSync(world.root, 0o755);
  const PATH = `${dirname(join(home, "node/bin/node"))}:/usr/bin:/bin`;
  const env = {
    HOME: home,
    TMPDIR: home,
    PATH,
    WAGGLE_HOME: undefined,
    WAGGLE_CACHE: join(home, "cache"),
    PYENV_ROOT: undefined,
  };
  await expectDemo({ command, env, cwd: home, ...user });
});

test("an install from a git address works", async () => {
  await expectDemo({ command: await install(`git+file://${source}`, "--install-links") });
});
