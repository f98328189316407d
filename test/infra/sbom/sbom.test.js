import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { writeSbom } from "../../../infra/sbom/cyclonedx.ts";
import { readLockfiles } from "../../../infra/sbom/lockfiles.ts";
import { packagePath } from "../../../infra/system/home.ts";
import { sbomFaults } from "../../support/papers.js";
import { treeOf } from "../../support/tree.js";

async function sbomOf(files, dir = "") {
  const locked = await readLockfiles(treeOf(files), dir);
  const at = "2026-01-01T00:00:00.000Z";
  const { text, notCovered } = writeSbom({ name: "app", commit: "abc", at, locked, outputs: [], images: [] });
  const { components } = JSON.parse(text);
  return { text, notCovered, components, purls: components.map(({ purl }) => purl) };
}

const NPM = ["pkg:npm/%40scope/a@1.0.0", "pkg:npm/b@2.0.0"];

test.each([
  [
    "package-lock.json",
    '{"lockfileVersion":1,"dependencies":{"@scope/a":{"version":"1.0.0","dependencies":{"b":{"version":"2.0.0"}}}}}',
    NPM,
  ],
  [
    "package-lock.json",
    JSON.stringify({
      lockfileVersion: 3,
      packages: {
        "": { name: "app" },
        "node_modules/@scope/a": { version: "1.0.0" },
        "node_modules/@scope/a/node_modules/alias": { name: "b", version: "2.0.0" },
        "node_modules/own": { link: true },
        "packages/own": { version: "0.0.1" },
      },
    }),
    NPM,
  ],
  ["pnpm-lock.yaml", "lockfileVersion: 5.4\npackages:\n  /@scope/a/1.0.0_b@2.0.0: {}\n  /b/2.0.0: {}\n", NPM],
  ["pnpm-lock.yaml", "lockfileVersion: '6.0'\npackages:\n  /@scope/a@1.0.0(b@2.0.0): {}\n  /b@2.0.0: {}\n", NPM],
  ["pnpm-lock.yaml", "lockfileVersion: '9.0'\npackages:\n  '@scope/a@1.0.0': {}\n  b@2.0.0: {}\n", NPM],
  [
    "yarn.lock",
    '# yarn lockfile v1\n\n"@scope/a@^1", "@scope/a@1":\n  version "1.0.0"\n\n"alias@npm:b@^2":\n  version "2.0.0"\n',
    NPM,
  ],
  [
    "yarn.lock",
    '__metadata:\n  version: 8\n\n"@scope/a@npm:^1":\n  version: 1.0.0\n  resolution: "@scope/a@npm:1.0.0"\n\n' +
      '"app@workspace:.":\n  version: 0.0.0-use.local\n  resolution: "app@workspace:."\n\n"b@npm:2":\n  version: 2.0.0\n  resolution: "b@npm:2.0.0"\n',
    NPM,
  ],
  [
    "uv.lock",
    '[[package]]\nname = "app"\nversion = "1"\nsource = { editable = "." }\n[[package]]\nname = "idna"\nversion = "3.7"\n',
    ["pkg:pypi/idna@3.7"],
  ],
  ["poetry.lock", '[[package]]\nname = "Typing_Extensions"\nversion = "4.1.0"\n', ["pkg:pypi/typing-extensions@4.1.0"]],
  [
    "requirements.txt",
    "-r base.txt\n# c==1\na[x]==1.0 \\\n  --hash=sha256:00\nb>=2 ; os_name == 'nt'\nhttps://user:pass@host/c.whl\n",
    ["pkg:pypi/a@1.0", "pkg:pypi/b"],
  ],
  [
    "go.mod",
    "module m\nrequire x.org/a v1.0.0\nrequire (\n\tx.org/b v1.1.0 // indirect\n\tx.org/c v1.0.0\n)\nreplace x.org/b => y.org/b v1.2.0\nreplace x.org/c => ../c\n",
    ["pkg:golang/x.org/a@v1.0.0", "pkg:golang/y.org/b@v1.2.0"],
  ],
  [
    "Cargo.lock",
    '[[package]]\nname = "app"\nversion = "1.0.0"\n[[package]]\nname = "libc"\nversion = "0.2.1"\nsource = "registry+x"\n',
    ["pkg:cargo/libc@0.2.1"],
  ],
  [
    "pom.xml",
    "<project><properties><v>1.10</v></properties><dependencies><dependency><groupId>org.x</groupId>" +
      "<artifactId>a</artifactId><version>${v}</version></dependency></dependencies></project>",
    ["pkg:maven/org.x/a@1.10"],
  ],
  ["gradle.lockfile", "# comment\norg.x:a:1.0=compileClasspath\nempty=\n", ["pkg:maven/org.x/a@1.0"]],
])("reads %s (%#)", async (name, text, purls) => {
  expect((await sbomOf({ [name]: text })).purls).toEqual(purls);
});

test("the SBOM of Waggle's own lockfile is valid, and has hashes and scopes", async () => {
  const lockfile = readFileSync(packagePath("package-lock.json"), "utf8");
  const { text, components } = await sbomOf({ "package-lock.json": lockfile });
  const { version, integrity } = JSON.parse(lockfile).packages["node_modules/yauzl"];
  const hashes = [{ alg: "SHA-512", content: Buffer.from(integrity.slice(7), "base64").toString("hex") }];

  expect(await sbomFaults(text)).toBeNull();
  expect(components).toContainEqual(expect.objectContaining({ purl: `pkg:npm/yauzl@${version}`, hashes }));
  expect(components.find(({ name }) => name === "vitest").scope).toBe("excluded");
});

test("says what it does not cover, and keeps to the folder that is built", async () => {
  const requiring = (name) => `require x.org/${name} v1.0.0`;
  const files = {
    ...{ "go.mod": requiring("above"), "other/go.mod": requiring("beside"), "app/test/go.mod": requiring("test") },
    ...{ "app/package.json": "{}", "app/Gemfile.lock": "", "app/cli/Cargo.lock": "[[" },
  };
  const { purls, notCovered, text } = await sbomOf(files, "app");

  expect(purls).toEqual(["pkg:golang/x.org/above@v1.0.0"]);
  expect(notCovered.slice(1)).toEqual([
    expect.stringContaining("app/package.json has no lockfile"),
    "app/Gemfile.lock is of a kind that is not read.",
    "app/cli/Cargo.lock could not be read.",
  ]);
  expect(text).toContain(notCovered[2]);
});
