import { randomInt } from "node:crypto";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { trySandbox } from "../../../cli/doctor/try-sandbox.ts";
import { openSandbox } from "../../../infra/sandbox/sandbox.ts";
import { removeFolder } from "../../../infra/system/files.ts";
import { homeOf } from "../../../infra/system/home.ts";
import { findProgram } from "../../../infra/system/programs.ts";
import { quietly } from "../../../infra/system/quietly.ts";
import { Cell } from "../../../infra/workspace/cell.ts";
import { layOut } from "../../../infra/workspace/interior.ts";
import { inheritedEnv } from "../../support/environment.js";

const PATIENT = { timeout: 30_000 };
const CI = { sandboxProfile: "ci" };

/** A home whose bubblewrap is the real one, after these lines of shell. */
async function hostWith(lines) {
  const root = mkdtempSync(join(tmpdir(), "waggle-test-"));
  onTestFinished(() => removeFolder(root));
  const real = await findProgram("bwrap", homeOf(inheritedEnv()), () => {});
  writeFileSync(join(root, "bwrap"), `#!/bin/bash\n${lines}\nexec '${real}' "$@"`, { mode: 0o755 });
  mkdirSync(join(root, "user"));
  const own = { HOME: join(root, "user"), WAGGLE_HOME: join(root, "home"), WAGGLE_BWRAP_BIN: join(root, "bwrap") };
  return homeOf({ ...inheritedEnv(), ...own });
}

const refusing = (flags) =>
  hostWith(`for each; do case $each in ${flags}) echo "Not permitted" >&2; exit 1;; esac; done`);

function sleepers(seconds) {
  const commandOf = (pid) => quietly(() => readFileSync(`/proc/${pid}/cmdline`, "utf8"));
  return readdirSync("/proc").filter((pid) => commandOf(pid) === `sleep\0${seconds}\0`).length;
}

test("where the host has everything, both profiles keep every wall, and doctor leaves nothing behind", async () => {
  const home = await hostWith("");
  const { status, detail, value } = await trySandbox(home, CI);
  expect([status, value.profile, readdirSync(home.env.HOME)], detail).toEqual(["ok", "ci", []]);
  expect(detail).toMatch(/visible: toolchains; not your home, WAGGLE_HOME, .*processes, their variables\n/);
  expect(detail).toMatch(/writable: the workspace; not toolchains, your home/);
  expect(detail).toMatch(
    /reachable: a listed server in set-up; not the host's loopback.*unlisted.*\nstrict: the same$/,
  );
});

test("doctor reports a wall that is not there, whatever the profile says", async () => {
  const home = await hostWith('for each; do shift; [ "$each" = --unshare-net ] || set -- "$@" "$each"; done');
  const { status, detail } = await trySandbox(home, {});
  expect([status, detail]).toEqual([
    "failed",
    expect.stringMatching(/WRONG: the host's loopback in checks must not be reachable/),
  ]);
});

test("strict refuses a host with no /proc to mount, and ci gives up that alone and says so", async () => {
  const home = await refusing("--proc");
  await expect(openSandbox(home, {}, () => {})).rejects.toThrow(/sandboxProfile: ci.*see the host's processes/);
  const { status, detail, value } = await trySandbox(home, CI);
  expect([status, value.profile], detail).toEqual(["warning", "ci without proc"]);
  expect(detail).toMatch(/visible: toolchains, the host's processes; not your home.*their variables\n/);
  expect(detail).toMatch(/reachable: a listed server in set-up; not[\s\S]*\nstrict: The sandbox cannot start/);
});

test.each([
  ["--proc", "ci without proc", "allowlist"],
  ["--unshare-pid|--unshare-net", "ci without network, pid, proc", "host"],
])(
  "on a host that refuses %s, timeouts, limits and the end still kill what they should",
  async (flags, profile, network) => {
    const home = await refusing(flags);
    const config = { ...CI, sandboxLimits: { processes: 32 } };
    const sandbox = await openSandbox(home, config, () => {});
    const ground = {
      home,
      config,
      sandbox,
      run: { repository: { path: home.root } },
      repository: { objectFolders: [] },
    };
    const folder = join(home.work, "space");
    const interior = layOut(ground, folder, { checkout: home.env.HOME, files: [], home: [] }, true);
    const cell = await Cell.start(ground, interior, folder, { network: "allowlist" });
    onTestFinished(() => cell.close());
    expect([sandbox.profile, cell.network]).toEqual([profile, network]);
    expect(cell.warnings.join()).toMatch(network === "host" ? /weaker.*NOT enforced/ : /weaker/);

    const run = (command, timeoutMs = 60_000) => cell.run(command, { timeoutMs, keepBytes: 1000 });
    const [server, stray, flood] = [0, 1, 2].map(() => 1e6 + randomInt(1e6));
    const startServer = () =>
      run(`setsid sleep ${server} &`).then(() => expect.poll(() => sleepers(server), PATIENT).toBe(1));
    await startServer();
    expect((await run(`(setsid sleep ${stray} &); sleep 100`, 500)).timedOut).toBe(true);
    await expect.poll(() => [sleepers(server), sleepers(stray)], PATIENT).toEqual([1, 0]);
    expect((await run(`for _ in {1..40}; do setsid sleep ${flood} & done; sleep 100`)).excess.of).toBe("processes");
    await expect.poll(() => sleepers(flood) + sleepers(server), PATIENT).toBe(0);
    await startServer();
    await cell.close();
    await expect.poll(() => sleepers(server), PATIENT).toBe(0);
  },
);
