// A small, real repository: the installed execa, which has about 140 files, with a fault and a test that shows it.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = dirname(fileURLToPath(import.meta.resolve("execa")));

export const FAULT = { path: "lib/methods/command.js", wrong: "= command.trimStart();", right: "= command.trim();" };
export const TEST_COMMAND = "node --test";
export const TASK =
  "parseCommandString('npm run build ') returns an empty last argument. Spaces at the end should be ignored, as those at the start are.";

const TEST = `import assert from 'node:assert/strict';
import test from 'node:test';
import {parseCommandString} from '../lib/methods/command.js';

test('splits on spaces', () => assert.deepEqual(parseCommandString('a  b'), ['a', 'b']));
test('keeps an escaped space', () => assert.deepEqual(parseCommandString('a\\\\ b'), ['a b']));
test('ignores spaces at the ends', () => assert.deepEqual(parseCommandString(' a '), ['a']));
`;

const SOURCES = Object.fromEntries(
  readdirSync(ROOT, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => relative(ROOT, join(entry.parentPath, entry.name)))
    .filter((path) => !path.startsWith("node_modules/"))
    .sort()
    .map((path) => [path, readFileSync(join(ROOT, path), "utf8")]),
);

export const FILES = {
  ...SOURCES,
  [FAULT.path]: SOURCES[FAULT.path].replace(FAULT.right, FAULT.wrong),
  "test/command.js": TEST,
  "waggle.yaml": `setup: "true"\nchecks: [{ name: test, run: ${TEST_COMMAND} }]\n`,
};

export const sourcesIn = (folder) => Object.entries(SOURCES).filter(([path]) => path.startsWith(folder));
