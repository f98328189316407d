import { posix } from "node:path";
import { quote } from "../../schemas/command.ts";
import type { Tree } from "../git/tree.ts";
import { digest } from "../system/files.ts";

const MANIFEST = new RegExp(
  `(^|/)(${[
    "package(-lock)?\\.json|npm-shrinkwrap\\.json|pnpm-(lock|workspace)\\.yaml|yarn\\.lock|bun\\.lockb?|\\.(npmrc|yarnrc\\.yml)",
    "pyproject\\.toml|setup\\.(py|cfg)|(uv|poetry|pdm|Pipfile)\\.lock|Pipfile|\\.python-version",
    "[^/]*(requirements|constraints)[^/]*\\.txt|requirements/[^/]+\\.txt",
    "go\\.(mod|sum|work)|Cargo\\.(toml|lock)|rust-toolchain(\\.toml)?",
    "pom\\.xml|(build|settings)\\.gradle(\\.kts)?|gradle(-wrapper)?\\.properties|libs\\.versions\\.toml",
    "Gemfile(\\.lock)?|composer\\.(json|lock)",
  ].join("|")})$`,
);

const YARN_RELOCK =
  "if [ -f .yarnrc.yml ]; then YARN_ENABLE_IMMUTABLE_INSTALLS=false yarn install --mode=update-lockfile; " +
  "else yarn install --ignore-scripts; fi";

/** `go mod tidy` would drop a requirement that nothing imports yet. */
const GO_RELOCK =
  "go get -t ./... $(go list -m -mod=mod -f '{{if not (or .Main .Indirect .Replace)}}{{.Path}}@{{.Version}}{{end}}' all)";

/** For each manifest, its possible lockfiles and how each is brought into line with it. */
const RELOCK: Record<string, Record<string, string>> = {
  "package.json": {
    "package-lock.json": "npm install --package-lock-only --ignore-scripts",
    "npm-shrinkwrap.json": "npm install --package-lock-only --ignore-scripts",
    "pnpm-lock.yaml": viaCorepack("pnpm", "pnpm install --lockfile-only --no-frozen-lockfile --ignore-scripts"),
    "yarn.lock": viaCorepack("yarn", YARN_RELOCK),
  },
  "pyproject.toml": { "uv.lock": ifInstalled("uv", "uv lock"), "poetry.lock": ifInstalled("poetry", "poetry lock") },
  "go.mod": { "go.mod": GO_RELOCK },
  "Cargo.toml": { "Cargo.lock": "cargo fetch" },
};

/** Whether set-up has to run again when this file changes: the usual manifests, and any file that set-up names. */
export function isManifest(path: string, setup: string | null): boolean {
  return manifestTest(setup)(path);
}

export function isLockfile(path: string): boolean {
  return /[.-]lockb?(\.json|\.yaml)?$/.test(path);
}

export function manifestState(tree: Tree, setup: string | null): string {
  const matters = manifestTest(setup);
  return digest(tree.entries.filter(({ path }) => matters(path)));
}

/** A command, for the root, that updates the lockfile nearest to each changed manifest. Empty if there is none. */
export function relockCommand(changed: string[], tree: Tree): string {
  const steps = changed
    .filter((path) => tree.has(path))
    .flatMap((path) => {
      const lockfiles = Object.entries(RELOCK[posix.basename(path)] ?? {});
      for (const folder of foldersAbove(posix.dirname(path))) {
        const found = lockfiles.find(([name]) => tree.has(posix.join(folder, name)));
        if (found) return [`(cd ${quote(`./${folder}`)}; ${found[1]})`];
      }
      return [];
    });
  return [...new Set(steps)].join(" && ");
}

/** The folder and each one above it, ending with the root as "". */
export function foldersAbove(folder: string): string[] {
  const parts = folder.split("/").filter((part) => part && part !== ".");
  return Array.from({ length: parts.length + 1 }, (_, up) => parts.slice(0, parts.length - up).join("/"));
}

export function manifestTest(setup: string | null): (path: string) => boolean {
  const words = (setup ?? "").split(/[\s;&|()<>"'=]+/).map((word) => word.replace(/^(\.\.?\/)+/, ""));
  const named = words.flatMap((word) => (word === "make" ? ["Makefile"] : (word.match(/.+[./].+/) ?? [])));
  return (path) => MANIFEST.test(path) || named.some((name) => path === name || path.endsWith(`/${name}`));
}

function viaCorepack(tool: string, command: string): string {
  return `command -v ${tool} >/dev/null || ${tool}() { corepack ${tool} "$@"; }; ${command}`;
}

function ifInstalled(tool: string, command: string): string {
  return `if command -v ${tool} >/dev/null; then ${command}; fi`;
}
