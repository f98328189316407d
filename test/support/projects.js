import { edit } from "./script.js";

export const TASK = "Make double() double";
export const MEND = edit("double.js", "n + 2", "n * 2");

export const TESTS = `const assert = require("node:assert");
const test = require("node:test");
const { double } = require("../double.js");
test("doubles five", () => assert.equal(double(5), 10));
test("doubles two", () => assert.equal(double(2), 4));
`;

/** `waggle.yaml` with these checks, and any further settings. JSON is YAML. */
export function config(checks, more) {
  return JSON.stringify({
    setup: "true",
    checks: [checks].flat().map((check) => ({ name: "test", ...check })),
    ...more,
  });
}

export function manifest(scripts, more) {
  return `${JSON.stringify({ name: "double", version: "1.0.0", scripts, ...more }, null, 2)}\n`;
}

/** One of its two tests fails until `MEND`. */
export const BROKEN = {
  "double.js": "exports.double = (n) => n + 2;\n",
  "test/double.test.js": TESTS,
  "package.json": manifest({ test: "node --test" }),
  "waggle.yaml": config({ run: "node --test" }),
};

export const SOUND = { ...BROKEN, "double.js": "exports.double = (n) => n * 2;\n" };

/** For tests that are not about checks or set-up. */
export const PLAIN = { "waggle.yaml": config({ run: "true" }, { setup: undefined }) };
