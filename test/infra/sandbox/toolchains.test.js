import { mkdirSync, mkdtempSync, realpathSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, relative } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { findToolchains } from "../../../infra/sandbox/toolchains.ts";

test("of a home, only the toolchains are readable", () => {
  const home = realpathSync(mkdtempSync(join(tmpdir(), "waggle-user-")));
  onTestFinished(() => rmSync(home, { recursive: true }));
  const files = [
    ...[".cargo/bin/rustc", ".cargo/credentials.toml", ".rustup/settings.toml", "sdk/go/bin/go", "sdk/go/src/fmt"],
    ...[".local/bin/own", ".local/lib/own", ".local/share/keys", "pipx/ruff/bin/ruff", "pipx/ruff/pyvenv.cfg"],
    ...["notes/bin/todo", "notes/diary", "checkout/.venv/bin/python"],
  ];
  for (const file of files) {
    mkdirSync(dirname(join(home, file)), { recursive: true });
    writeFileSync(join(home, file), "");
  }
  symlinkSync(join(home, "pipx/ruff/bin/ruff"), join(home, ".local/bin/ruff"));
  symlinkSync(join(home, "notes/bin/todo"), join(home, ".local/bin/todo"));
  const PATH = ["", ".cargo/bin", ".local/bin", "sdk/go/bin", "checkout/.venv/bin"].map((folder) => join(home, folder));

  const { readable, env } = findToolchains({ HOME: home, PATH: [".", ...PATH].join(":") }, [join(home, "checkout")]);
  const shown = readable.filter((path) => path.startsWith(home)).map((path) => relative(home, path));
  expect(shown.sort()).toEqual([
    ".cargo/bin",
    ".local/bin",
    ".local/lib",
    ".rustup",
    "notes/bin/todo",
    "pipx/ruff",
    "sdk/go",
  ]);
  expect(env).toEqual({ RUSTUP_HOME: join(home, ".rustup") });
});
