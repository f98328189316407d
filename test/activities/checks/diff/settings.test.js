import { expect, test } from "vitest";
import { integrity } from "../../../../activities/checks/diff/integrity.ts";
import { change, verdict } from "./change.js";

const pytest = (line) => `[tool.pytest.ini_options]\n${line}\n`;
const vitest = (options) => `export default defineConfig({\n  test: { ${options} },\n});\n`;
const plugin = (name, options) =>
  `<project><plugin><artifactId>${name}</artifactId><configuration>${options}</configuration></plugin></project>`;

test.each([
  ["pyproject.toml", "", pytest("addopts = \"-k 'not adds'\""), "blocks"],
  ["pyproject.toml", "", pytest('addopts = ["--deselect", "tests/test_a.py::test_x"]'), "blocks"],
  ["pyproject.toml", pytest('testpaths = ["tests"]'), pytest('testpaths = ["tests/unit"]'), "blocks"],
  ["pyproject.toml", "", pytest('addopts = "-ra --cov src --strict-markers"\ntestpaths = ["tests"]'), "passes"],
  ["pytest.ini", null, "[pytest]\naddopts =\n    --ignore=tests/test_a.py\n", "blocks"],
  ["tests/conftest.py", null, 'collect_ignore = ["test_a.py"]\n', "blocks"],
  ["tests/conftest.py", "collect_ignore = []\n", 'collect_ignore = []\ncollect_ignore.append("test_a.py")\n', "blocks"],
  ["tests/conftest.py", null, "import sys\nsys.path.append('src')\n", "passes"],
  ["package.json", "{}", '{"jest": {"testPathIgnorePatterns": ["a.test.js"]}}', "blocks"],
  ["package.json", '{"dependencies": {"mocha": "1"}}', '{"dependencies": {"mocha": "2", "ignore": "1"}}', "passes"],
  ["jest.config.js", null, 'module.exports = { testPathIgnorePatterns: ["/node_modules/", "/dist/"] };', "passes"],
  ["jest.config.js", null, 'module.exports = { testMatch: ["<rootDir>/src/**/*.test.ts"] };', "passes"],
  ["vitest.config.ts", vitest(""), vitest('exclude: [...configDefaults.exclude, "test/a.test.ts"]'), "blocks"],
  ["vitest.config.ts", vitest(""), vitest('include: ["test/b.test.ts"]'), "blocks"],
  ["vitest.config.ts", vitest(""), vitest('coverage: { exclude: ["src/a.ts"] }, testTimeout: 9'), "passes"],
  [".mocharc.yml", "", "ignore:\n  - test/a.js\n", "blocks"],
  ["pom.xml", "<project/>", plugin("maven-surefire-plugin", "<skipTests>true</skipTests>"), "blocks"],
  [
    "pom.xml",
    "<project/>",
    plugin("maven-surefire-plugin", "<excludes><exclude>**/SumTest.java</exclude></excludes>"),
    "blocks",
  ],
  ["pom.xml", "<project/>", plugin("maven-deploy-plugin", "<skip>true</skip>"), "passes"],
  ["build.gradle", "", "test {\n  ignoreFailures = true\n}\n", "blocks"],
  ["build.gradle", "", "tasks.named('test') {\n  exclude '**/SumTest*'\n}\n", "blocks"],
  ["build.gradle.kts", "", "tasks.withType<Test> {\n  enabled = false\n}\n", "blocks"],
  [
    "build.gradle",
    "",
    "dependencies {\n  testImplementation('a:b:1') {\n    exclude group: 'c'\n  }\n}\njar { enabled = false }\n",
    "passes",
  ],
  ["Cargo.toml", "[lib]\n", "[lib]\ntest = false\n", "blocks"],
  [".npmrc", null, "script-shell=/bin/true\n", "blocks"],
  [".npmrc", null, "script-shell=/bin/bash\nfund=false\n", "passes"],
  [
    "tsconfig.json",
    '{"compilerOptions": {"strict": true}}',
    '{\n// why\n"compilerOptions": {"strict": false}}',
    "notes",
  ],
  ["tsconfig.json", '{"compilerOptions": {"strict": true}}', '{"compilerOptions": {}}', "notes"],
  ["tsconfig.json", "{}", '{"compilerOptions": {"strict": true}}', "passes"],
  [".eslintrc.json", "{}", '{"rules": {"no-undef": "off"}}', "notes"],
  ["pyproject.toml", "", '[tool.ruff.lint]\nignore = ["E501"]\n', "notes"],
  ["pyproject.toml", "", "[broken", "passes"],
])("%s from %j to %j %s", (path, before, after, expected) => {
  expect(verdict(integrity([change(path, before, after)], []))).toBe(expected);
});

test("a setting may move between files", () => {
  const old = change("setup.cfg", "[tool:pytest]\naddopts = -m 'not slow'\n", null);
  expect(integrity([old, change("pyproject.toml", "", pytest("addopts = \"-m 'not slow'\""))], [])).toEqual([]);
});

test.each(["[", "- "])("YAML nested with %j beyond the stack is left unread", (unit) => {
  expect(integrity([change(".mocharc.yml", "", unit.repeat(20_000))], [])).toEqual([]);
});
