import { cpSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { packagePath } from "../../infra/system/home.ts";
import { BROKEN, MEND } from "./projects.js";

const STRICT = {
  ...{ strict: true, exactOptionalPropertyTypes: true, skipLibCheck: false, noEmit: true, types: [] },
  target: "es2022",
};
/** One has neither Node's types nor a browser's, and the other has a browser's by default. */
const PROJECTS = {
  nodenext: { compilerOptions: { ...STRICT, module: "nodenext", lib: ["es2022"] }, files: ["typed.mts", "typed.cts"] },
  bundler: { compilerOptions: { ...STRICT, module: "esnext", moduleResolution: "bundler" }, files: ["typed.mts"] },
};

/** As built, through the package's `exports`. */
export const library = createRequire(import.meta.url)("waggle");

/** With the world's environment, and nothing of this process's. */
export async function connected(world, { env, ...options } = {}) {
  const unset = Object.fromEntries(Object.keys(process.env).map((name) => [name, undefined]));
  const waggle = await library.connect({ cwd: world.repo.path, env: { ...unset, ...world.env, ...env }, ...options });
  onTestFinished(() => waggle[Symbol.asyncDispose]());
  return waggle;
}

/** `folder` is a project that has the package. */
export async function expectTypesToHold(world, folder) {
  for (const name of PROJECTS.nodenext.files) cpSync(packagePath("test/support/consumer/typed.ts"), join(folder, name));
  for (const [name, project] of Object.entries(PROJECTS)) {
    writeFileSync(join(folder, `${name}.json`), JSON.stringify(project));
    const command = [process.execPath, packagePath("node_modules/typescript/bin/tsc")];
    await world.text(["-p", `${name}.json`], 0, { command, cwd: folder });
  }
}

/** Has a script in `folder` do a run by `require`. It has to start the stack, and to end by itself. */
export async function expectQuietRun(world, folder) {
  const repo = world.given(BROKEN, MEND);
  cpSync(packagePath("test/support/consumer/guest.cjs"), join(folder, "guest.cjs"));
  const options = {
    command: [process.execPath],
    cwd: folder,
    env: { WAGGLE_HOME: undefined, WAGGLE_MODEL: undefined },
  };
  const { code, out, err } = await world.waggle(["guest.cjs", repo.path, world.home], options);
  expect({ code, err }).toEqual({ code: 0, err: "" });
  const { before, during, run, exports, ...rest } = JSON.parse(out);
  expect(during).toEqual(before);
  expect(rest).toEqual({ isIdle: true, isOneCopy: true, loop: "ended" });
  expect(exports.sort()).toEqual(["Missing", "Refusal", "Unreachable", "Untimely", "connect"]);
  expect(run).toMatchObject({ status: "done", verified: true });
  expect(repo.git("show", `${run.branch}:double.js`)).toContain("n * 2");
}
