import { execFileSync } from "node:child_process";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, test, vi } from "vitest";
import { packagePath } from "../../infra/system/home.ts";
import { expectDemo, install } from "../support/install.js";
import { Repository } from "../support/repository.js";
import { useWorld } from "../support/world.js";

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

test("npm start sets up a fresh clone, runs the demo, and passes its arguments on", async () => {
  expect(await npm(["start"], source)).toMatch(/Done and verified/);
  expect(JSON.parse(await npm(["start", "--silent", "--", "list", "--json"], source))).toHaveLength(1);
  await npm(["start", "--", "down"], source);
});

test("an install from a git address works", async () => {
  await expectDemo(world, { command: await install(world, `git+file://${source}`, "--install-links") });
});
