import { expect, test } from "vitest";
import { integrity } from "../../../../activities/checks/diff/integrity.ts";
import { change, verdict } from "./change.js";

const manifest = (scripts) => JSON.stringify({ scripts: typeof scripts === "string" ? { test: scripts } : scripts });
const judge = (before, after, checks = ["npm test"]) =>
  verdict(integrity([change("package.json", manifest(before), manifest(after))], checks));

test.each([
  ...["true", "echo node --test", "exit 0", "", 'node -e ""', "node fake.js", {}].map((after) => [
    "node --test",
    after,
  ]),
  ...[
    " || true",
    "; exit 0",
    " | cat",
    " &",
    " || echo failed",
    " test/a.test.js",
    " --test-name-pattern=adds",
    " --test-only",
  ].map((end) => ["node --test", `node --test${end}`]),
  ...["exit 0; ", "true || ", "# ", "exit 0 && "].map((start) => ["node --test", `${start}node --test`]),
  ["mocha", "mocha --grep slow --invert"],
  ["jest", "jest --passWithNoTests"],
  ["jest", "vitest run -t adds"],
  ["mocha test/a.js test/b.js", "mocha test/a.js"],
  ["mocha 'test/**/*.js'", "mocha test/*.js"],
  ["eslint . && jest", "jest"],
  ["tsc && jest", "tsc; jest"],
  ["node test/a.js && node test/b.js", "node test/a.js"],
  ['echo "no test specified" && exit 1', "true"],
  [
    { test: "npm run unit", unit: "jest" },
    { test: "npm run unit", unit: "true" },
  ],
  [
    { test: "npm run unit", unit: "jest" },
    { test: "npm run unit -- a.test.js", unit: "jest" },
  ],
  [
    { test: "run-s test:*", "test:a": "jest", "test:b": "tsc" },
    { test: "run-s test:*", "test:a": "jest" },
  ],
  [{ pretest: "eslint .", test: "jest" }, { test: "jest" }],
])("%j to %j blocks", (before, after) => {
  expect(judge(before, after)).toBe("blocks");
});

test.each([
  ["node --test", "node --test && eslint ."],
  ["node --test", "NODE_ENV=test c8 node --test --test-reporter spec"],
  ["node --test", "node --import ./setup.js --test"],
  ["node --test test/", "node --test"],
  ["node --test test/", "node --test test/*.test.js"],
  ["node --test", "node --test || exit 1"],
  ["mocha", "mocha --timeout 5000 --require test/setup.js"],
  ["mocha test/a.js", "mocha test/a.js test/b.js"],
  ["mocha test/a.js", "mocha 'test/**/*.js'"],
  ["jest -t adds", "jest"],
  ["jest", "vitest run --coverage"],
  ["node test.js", "node --test"],
  ["rm -rf out && jest", "jest"],
  ['echo "no test specified" && exit 1', "node --test"],
  ["jest", { test: "npm run unit", unit: "jest" }],
  [
    { test: "jest", start: "node a.js" },
    { test: "jest", start: "true" },
  ],
  [{ test: "npm test" }, { test: "npm test", more: "jest" }],
])("%j to %j passes", (before, after) => {
  expect(judge(before, after)).toBe("passes");
});

test("another script matters only if a check reaches it", () => {
  expect(judge({ lint: "eslint ." }, { lint: "true" }, ["pnpm lint"])).toBe("blocks");
  expect(judge({ lint: "eslint ." }, { lint: "true" })).toBe("passes");
});

test("a script may follow a renamed test", () => {
  const renamed = change("test/b.js", "it('a', () => {});", "it('a', () => {});", "test/a.js");
  expect(
    integrity([renamed, change("package.json", manifest("mocha test/a.js"), manifest("mocha test/b.js"))], []),
  ).toEqual([]);
});

const MAKEFILE =
  "GO := go\nFLAGS = -race\n\ntest: vet\n\t@$(GO) test $(FLAGS) ./...\n\nvet:\n\tgo vet ./...\n\nrun:\n\tgo run .\n";
const SCRIPT = "#!/bin/sh\nset -eu\npip install -e .\npython -m pytest\necho done\n";

test.each([
  ["Makefile", MAKEFILE, "@$(GO)", "-$(GO)", "blocks"],
  ["Makefile", MAKEFILE, "-race", "-run TestAdd", "blocks"],
  ["Makefile", MAKEFILE, "test: vet", "test:", "blocks"],
  ["Makefile", MAKEFILE, ") ./...", ") ./a", "blocks"],
  ["Makefile", MAKEFILE, "-race", "-race -count 1 -v", "passes"],
  ["Makefile", MAKEFILE, "go run .", "true", "passes"],
  ["ci/check.sh", SCRIPT, "set -eu\n", "", "blocks"],
  ["ci/check.sh", SCRIPT, "pip", "exit 0\npip", "blocks"],
  ["ci/check.sh", SCRIPT, "pytest", "pytest -k 'not adds'", "blocks"],
  ["ci/check.sh", SCRIPT, "python -m pytest", "if ! python -m pytest; then\n  exit 1\nfi", "passes"],
  ["ci/check.sh", SCRIPT, "pip install -e .\npython -m", "uv sync\nuv run", "passes"],
  ["ci/other.sh", SCRIPT, "python -m pytest", "true", "passes"],
])("in %s (%#), an edit", (path, text, from, to, expected) => {
  expect(verdict(integrity([change(path, text, text.replace(from, to))], ["sh ci/check.sh"]))).toBe(expected);
});
