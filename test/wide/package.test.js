import { execFileSync } from "node:child_process";
import { chmodSync, cpSync } from "node:fs";
import { dirname, join } from "node:path";
import { test, vi } from "vitest";
import { homeOf, packagePath } from "../../infra/system/home.ts";
import { expectDemo, install } from "../support/install.js";
import { useWorld } from "../support/world.js";

const NOBODY = 65534;
vi.setConfig({ testTimeout: 400_000 });
const world = useWorld({ online: true });

test("the packed package works, for a user who is not root", async () => {
  const pack = ["pack", "--silent", "--ignore-scripts", "--pack-destination", world.root];
  const tarball = (await world.text(pack, 0, { command: ["npm"], cwd: packagePath() })).trim();
  const command = await install(world, join(world.root, tarball));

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
  await expectDemo(world, { command, env, cwd: home, ...user });
});
