import { beforeAll, expect, test, vi } from "vitest";
import { manifest } from "../support/projects.js";
import { bash, byTurn, edit, propose } from "../support/script.js";
import { checkNamed, useWorld } from "../support/world.js";

vi.setConfig({ testTimeout: 400_000 });
const world = useWorld({ online: true });

// Set-up compiles Go's standard library from nothing, which is far quicker unoptimised and unvetted.
beforeAll(() => {
  world.env.GOFLAGS = "-vet=off '-gcflags=all=-N -l -dwarf=false'";
});

const PYTHON = {
  "pyproject.toml": '[project]\nname = "double"\nversion = "1"\ndependencies = ["six"]\n',
  "src/double/__init__.py": "import six\n\ndef double(n):\n    return n + 2\n",
  "tests/test_double.py": "from double import double\n\ndef test_five():\n    assert double(5) == 10\n",
};

const NODE = {
  "package.json": manifest({ test: "node --test" }, { dependencies: { "is-number": "7.0.0" } }),
  "double.js": 'exports.double = (n) => require("is-number")(n) && n + 2;\n',
  "double.test.js":
    'require("node:test")("five", () => require("node:assert").equal(require("./double").double(5), 10));\n',
};

const GO = {
  "go.mod": "module example.com/double\n\ngo 1.21\n",
  "double.go": "package double\n\nfunc Double(n int) int { return n + 2 }\n",
  "double_test.go":
    'package double\n\nimport "testing"\n\nfunc TestFive(t *testing.T) {\n\tif Double(5) != 10 {\n\t\tt.Fail()\n\t}\n}\n',
};

const RUST = {
  "Cargo.toml": '[package]\nname = "double"\nversion = "1.0.0"\nedition = "2021"\n\n[dependencies]\nitoa = "1"\n',
  "src/lib.rs": "pub fn double(n: i32) -> i32 { n + 2 }\n",
  "tests/five.rs": '#[test]\nfn five() { assert_eq!(itoa::Buffer::new().format(double::double(5)), "10"); }\n',
};

const MAVEN = {
  "pom.xml": `<project><modelVersion>4.0.0</modelVersion><groupId>example</groupId><artifactId>double</artifactId><version>1</version>
    <properties><maven.compiler.source>8</maven.compiler.source><maven.compiler.target>8</maven.compiler.target></properties>
    <dependencies><dependency><groupId>junit</groupId><artifactId>junit</artifactId><version>4.13.2</version><scope>test</scope></dependency></dependencies></project>`,
  // A JVM that lives for seconds never earns back its optimising compiler.
  ".mvn/jvm.config": "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC\n",
  "src/main/java/Twice.java": "class Twice { static int of(int n) { return n + 2; } }\n",
  "src/test/java/TwiceTest.java":
    "public class TwiceTest { @org.junit.Test public void five() { org.junit.Assert.assertEquals(10, Twice.of(5)); } }\n",
};

/** The agent runs the check that it was told, as a model would, so that what it leaves behind has to be kept out. */
const runTheCheck = ({ text }) => bash(text.match(/^- test: `(.*)`/m)[1], 300);

test.each([
  ["npm", NODE, "double.js"],
  [
    "pnpm",
    { ...NODE, "package.json": NODE["package.json"].replace("{", '{ "packageManager": "pnpm@9.15.0",') },
    "double.js",
  ],
  [
    "yarn",
    { ...NODE, "package.json": NODE["package.json"].replace("{", '{ "packageManager": "yarn@1.22.22",') },
    "double.js",
  ],
  ["Python", PYTHON, "src/double/__init__.py"],

  ["Rust", RUST, "src/lib.rs"],
  ["Maven", MAVEN, "src/main/java/Twice.java"],
])("%s is detected, set up and checked in the sandbox", async (_, files, source) => {
  const repo = world.given(files, edit(source, "n + 2", "n * 2"), runTheCheck);
  const run = await world.run();
  expect([run.verified, repo.changed(run), checkNamed(run, "test").detail]).toEqual([true, [source], "1 test ran"]);
  expect(world.requests[0].text).toMatch(/Before any change, test fails: 1 of 1 test failed/);
  expect(world.results[1]).not.toMatch(/Exit code/);
});

test("an editable install that another run cached imports the code under test, never the base's", async () => {
  const sound = { ...PYTHON, "src/double/__init__.py": "def double(n):\n    return n * 2\n" };
  const settings = {
    "waggle.yaml":
      "setup: pip install -q --no-compile -e . pytest\nchecks: [{ name: test, run: python3 -m pytest }]\nlimits: { repairs: 0 }",
  };
  world.given({ ...sound, ...settings }, bash("echo > a.txt"));
  expect((await world.run()).verified).toBe(true);
  world.script({ implementer: byTurn(edit("src/double/__init__.py", "n * 2", "n * 3")) });
  const run = await world.run(1);
  expect([run.reason.code, (await world.events(run)).filter(({ agent }) => agent === "setup")]).toEqual(["checks", []]);
});

test("a test dependency in an extra of an unusual name is found by the environment agent", async () => {
  world.given({
    ...PYTHON,
    "pyproject.toml": `${PYTHON["pyproject.toml"]}[project.optional-dependencies]\nqa = ["pytest", "idna"]\n`,
    "tests/test_double.py": `import idna\n${PYTHON["tests/test_double.py"]}`,
  });
  world.script({
    environment: byTurn(
      propose("python3 -m venv .venv && .venv/bin/pip install -q --no-compile -e '.[qa]'", ".venv/bin/pytest"),
    ),
    implementer: byTurn(edit("src/double/__init__.py", "n + 2", "n * 2")),
  });
  expect((await world.run()).verified).toBe(true);
  expect(world.requests[0]).toMatchObject({
    role: "environment",
    text: expect.stringMatching(/No module named 'idna'/),
  });
});

test("Go is detected, set up and checked in the sandbox, and go.sum follows a new dependency", async () => {
  const repo = world.given(
    GO,
    edit("go.mod", "go 1.21\n", "go 1.21\n\nrequire github.com/mitchellh/go-wordwrap v1.0.1\n"),
    edit(
      "double.go",
      "func Double(n int) int { return n + 2 }",
      'import "github.com/mitchellh/go-wordwrap"\n\nfunc Double(n int) int { return n * len(wordwrap.WrapString("ab", 9)) }',
    ),
  );
  const run = await world.run();
  expect([run.verified, repo.changed(run)]).toEqual([true, ["double.go", "go.mod", "go.sum"]]);
  expect(world.requests[0].text).toMatch(/Before any change, test fails: 1 of 1 test failed/);
});
