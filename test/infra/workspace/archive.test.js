import { execFileSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import {
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  readlinkSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { openSandbox } from "../../../infra/sandbox/sandbox.ts";
import { removeFolder } from "../../../infra/system/files.ts";
import { homeOf } from "../../../infra/system/home.ts";
import { packLayer, unpackLayer } from "../../../infra/workspace/archive.ts";
import { inheritedEnv } from "../../support/environment.js";

let root, host;
beforeAll(async () => {
  root = mkdtempSync(join(tmpdir(), "waggle-test-"));
  const home = homeOf({ ...inheritedEnv(), WAGGLE_HOME: join(root, "home") });
  host = { home, config: {}, sandbox: await openSandbox(home, {}, () => {}) };
});
afterAll(() => removeFolder(root));

function folder(...inside) {
  const path = mkdtempSync(join(root, "layer-"));
  for (const name of inside) mkdirSync(join(path, name));
  return path;
}

test("a layer keeps its links, modes and times, and one with a secret anywhere in it is not packed", async () => {
  const [layer, copy, archive] = [folder("files", "home"), folder(), join(root, "archive")];
  const secret = randomBytes(50_000).toString("hex");
  writeFileSync(join(layer, "files/tool"), `longer than a pipe holds: ${secret}`, { mode: 0o755 });
  utimesSync(join(layer, "files/tool"), 1, 1234.5);
  symlinkSync("/workspace/tool", join(layer, "home/link"));
  await expect(packLayer(host, layer, archive, [secret])).rejects.toThrow(/holds a granted secret/);
  await packLayer(host, layer, archive, ["not in there"]);
  await unpackLayer(host, [readFileSync(archive)], copy);
  const { mode, mtimeMs } = statSync(join(copy, "files/tool"));
  expect([mode & 0o100, mtimeMs, readlinkSync(join(copy, "home/link"))]).toEqual([0o100, 1_234_500, "/workspace/tool"]);
  await expect(unpackLayer(host, [readFileSync(archive).subarray(0, 5000)], folder())).rejects.toThrow();
});

test("no name or link in an archive leads out of its layer", async () => {
  const [source, outside, parent] = [folder("files", "home"), folder(), folder("layer")];
  symlinkSync(outside, join(source, "files/link"));
  for (const name of ["a", "b", "c"]) writeFileSync(join(source, name), "planted");
  const names = ["s,^a$,files/link/a,", "s,^b$,files/../../b,", `s,^c$,${outside}/c,`].map(
    (each) => `--transform=${each}`,
  );
  const archive = execFileSync("tar", ["-czP", ...names, "files", "home", "a", "b", "c"], { cwd: source });
  await expect(unpackLayer(host, [archive], join(parent, "layer"))).rejects.toThrow(/tar failed/);
  expect([readdirSync(outside), readdirSync(parent)]).toEqual([[], ["layer"]]);
});
