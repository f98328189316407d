import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test, vi } from "vitest";
import { packagePath } from "../../infra/system/home.ts";
import { expectQuietRun, expectTypesToHold } from "../support/consumer.js";
import { useWorld } from "../support/world.js";

vi.setConfig({ testTimeout: 400_000 });
const world = useWorld({ online: true });

test("the library and its types work from the packed package, in an empty project", async () => {
  const npm = (cwd, ...args) => world.text(args, 0, { command: ["npm"], cwd });
  const tarball = await npm(packagePath(), "pack", "--silent", "--ignore-scripts", "--pack-destination", world.root);
  const folder = world.folder("project");
  writeFileSync(join(folder, "package.json"), "{}");
  await npm(folder, "install", "--prefer-offline", "--no-audit", join(world.root, tarball.trim()));
  expect(existsSync(join(folder, "node_modules/esbuild"))).toBe(false);
  await expectTypesToHold(world, folder);
  await expectQuietRun(world, folder);
});
