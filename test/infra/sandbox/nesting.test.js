import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { nestable } from "../../../infra/sandbox/nesting.ts";
import { openSandbox } from "../../../infra/sandbox/sandbox.ts";
import { limitsOf } from "../../../infra/sandbox/watchdog.ts";
import { removeFolder } from "../../../infra/system/files.ts";
import { homeOf, packagePath } from "../../../infra/system/home.ts";
import { inheritedEnv } from "../../support/environment.js";

test("a builder may mount and own files, but what is read-only or hidden stays so", async () => {
  const root = mkdtempSync(join(tmpdir(), "waggle-nesting-"));
  onTestFinished(() => removeFolder(root));
  const [tmp, shown, scratch] = ["tmp", "shown", "scratch"].map((name) => join(root, name));
  for (const folder of [tmp, scratch, join(shown, "hidden", "inner")]) mkdirSync(folder, { recursive: true });
  const sandbox = nestable(
    await openSandbox(homeOf({ ...inheritedEnv(), WAGGLE_HOME: join(root, "home") }), {}, () => {}),
  );
  const tries = `
    mkdir -p /tmp/own; mount -t tmpfs tmpfs /tmp/own && chown 1000:1000 /tmp/own && echo mounted
    mount -o remount,bind,rw ${shown}; touch ${shown}/new
    umount ${shown}/hidden; ls ${shown}/hidden`;
  const nest = readFileSync(packagePath("infra/builders/nest.sh"), "utf8");
  const command = ["bash", "-c", 'cd /tmp; bash -c "$0"; echo nested; bash -c "$1" nest bash -c "$0"', tries, nest];
  const [file, ...args] = await sandbox.wrap(command, {
    ...{
      places: [{ source: tmp, target: "/tmp", writable: true }],
      readable: [shown],
      hidden: [join(shown, "hidden")],
    },
    ...{ network: false, nests: true, env: {}, scratch, limits: limitsOf({}) },
  });
  const { stdout, stderr } = spawnSync(file, args, { env: {}, encoding: "utf8", timeout: 60_000 });

  expect(stdout, stderr).toBe("nested\nmounted\n");
  expect(readdirSync(shown)).toEqual(["hidden"]);
});
