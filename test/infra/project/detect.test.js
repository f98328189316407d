import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { Git } from "../../../infra/git/git.ts";
import { Tree } from "../../../infra/git/tree.ts";
import { detect } from "../../../infra/project/detect.ts";
import { isManifest } from "../../../infra/project/manifests.ts";
import { manifest } from "../../support/projects.js";
import { Repository } from "../../support/repository.js";

const env = {
  PATH: process.env.PATH,
  GIT_CONFIG_GLOBAL: "/dev/null",
  GIT_AUTHOR_NAME: "T",
  GIT_COMMITTER_NAME: "T",
  EMAIL: "t@example.com",
};
let root;
beforeAll(() => {
  root = mkdtempSync(join(tmpdir(), "waggle-detect-"));
  mkdirSync(join(root, "bin"));
  for (const tool of ["pnpm", "uv", "poetry", "mvn"]) writeFileSync(join(root, "bin", tool), "", { mode: 0o755 });
});
afterAll(() => rmSync(root, { recursive: true }));

async function detected(files, dir = "") {
  const { path } = Repository.create(mkdtempSync(join(root, "repo-")), env, files);
  const { setup, checks } = await detect(await Tree.of(new Git(path, env), "HEAD"), dir, { PATH: join(root, "bin") });
  return [setup, ...checks.map(({ name, run, required }) => `${name}${required === false ? "?" : ""}: ${run}`)];
}

const NODE = { "package.json": manifest({ test: "jest" }) };
const PYTHON = { "pyproject.toml": '[project]\nname = "a"\n', "tests/test_a.py": "" };
const PIP = "python3 -m venv .venv && .venv/bin/pip install -q";
const PYTEST = "test: .venv/bin/python -m pytest";

test.each([
  ["npm", { ...NODE, "package-lock.json": "" }, ["npm ci", "test: npm test"]],
  ["pnpm", { ...NODE, "pnpm-lock.yaml": "" }, ["pnpm install --frozen-lockfile", "test: pnpm test"]],
  [
    "yarn",
    { ...NODE, "yarn.lock": "", ".yarnrc.yml": "" },
    ["corepack yarn install --immutable", "test: corepack yarn test"],
  ],
  [
    "a linter",
    { "package.json": manifest({ test: "jest", lint: "eslint" }) },
    [expect.any(String), "lint?: npm run lint", "test: npm test"],
  ],
  [
    "npm's placeholder",
    { "package.json": manifest({ test: 'echo "Error: no test specified" && exit 1' }) },
    [expect.any(String)],
  ],
  ["pip", { ...PYTHON, "requirements/tests.txt": "" }, [`${PIP} -e . -r requirements/tests.txt pytest`, PYTEST]],
  [
    "an extra",
    { ...PYTHON, "pyproject.toml": "[project.optional-dependencies]\ntesting = []" },
    [`${PIP} -e '.[testing]' pytest`, PYTEST],
  ],
  ["bare Python", { "test_a.py": "" }, [`${PIP} pytest`, PYTEST]],
  ["uv", { ...PYTHON, "uv.lock": "" }, [expect.stringMatching(/^uv sync/), PYTEST]],
  ["Poetry", { ...PYTHON, "poetry.lock": "" }, ["poetry install", "test: poetry run python -m pytest"]],
  ["Go", { "go.mod": "" }, [expect.stringMatching(/^go mod download/), "test: go test ./..."]],
  ["Cargo", { "Cargo.toml": "" }, ["cargo fetch", "test: cargo test --no-fail-fast"]],
  ["Maven", { "pom.xml": "" }, [expect.stringMatching(/^mvn /), "test: mvn -B -o -fae test"]],
  [
    "Gradle",
    { "build.gradle.kts": "", gradlew: "" },
    [expect.any(String), expect.stringMatching(/gradlew.*--offline/)],
  ],
  ["Make", { Makefile: "check := no\ntest: all\n\t./t" }, [null, "test: make test"]],
  [
    "two stacks",
    { ...NODE, "go.mod": "" },
    [expect.stringMatching(/^npm.* && go/), "test-node: npm test", "test-go: go test ./..."],
  ],
  ["nothing", { "README.md": "" }, [null]],
])("%s", async (_, files, expected) => {
  expect(await detected(files)).toEqual(expected);
});

test("from a folder inside a project, the commands go up to it", async () => {
  expect(await detected({ "go.mod": "", "cmd/a/main.go": "" }, "cmd/a")).toEqual([
    expect.stringMatching(/^cd \.\.\/\.\. && go mod download/),
    "test: cd ../.. && go test ./...",
  ]);
});

test.each([
  ["web/package.json", "true", true],
  ["requirements-dev.txt", "true", true],
  ["scripts/setup.sh", "sh ./scripts/setup.sh", true],
  ["Makefile", "make deps", true],
  ["Makefile", "npm ci", false],
  ["src/index.js", "pip install -e .", false],
])("a change to %s makes %j run again: %s", (path, setup, expected) => {
  expect(isManifest(path, setup)).toBe(expected);
});
