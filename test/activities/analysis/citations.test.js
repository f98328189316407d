import { expect, test } from "vitest";
import { Citations } from "../../../activities/analysis/citations.ts";

const FILES = {
  "app/main.js": "one();\r\n  two( 2 );\r\nconst key = 'abc';\r\n",
  "app/[id]/page.vue": "only",
  "lib/main.js": "1\n2\n3\n4\n5\n",
  Makefile: "all:\n",
  "empty.js": "",
};
const tree = {
  paths: Object.keys(FILES),
  has: (path) => Object.hasOwn(FILES, path),
  read: async (path) => FILES[path],
};

test.each([
  [{ file: "main.js", line: 3 }, "app/main.js:3"],
  [{ file: "main.js", line: 4 }, "that file has 3 lines of text"],
  [{ file: "./lib/main.js", line: 5 }, "lib/main.js:5"],
  [{ file: "../Makefile", line: 1 }, "Makefile:1"],
  [{ file: "[id]/page.vue", line: 1 }, "app/[id]/page.vue:1"],
  [{ file: "empty.js", line: 1 }, "that file has 0 lines of text"],
  [{ file: "lib", line: 1 }, "the commit has no such file"],
  [{ file: "main.js", line: 40, quote: "two(2)" }, "app/main.js:2"],
  [{ file: "main.js", line: 3, quote: "key = '[secret]'" }, "app/main.js:3"],
  [{ file: "main.js", line: 1, quote: "three()" }, "no line of that file has the quoted words"],
])("from the folder app, %j gives: %s", async (citation, outcome) => {
  const [{ verified, file, line, fault }] = await new Citations(tree, "app").all([citation]);
  expect(verified ? `${file}:${line}` : fault).toBe(outcome);
});

test("prose is checked too, and only where it cites a file", async () => {
  const citations = new Citations(tree, "");
  const sound = "main.js:5, `app/[id]/page.vue:1`, Makefile:1, http://a.js:80, db.example.com:5432, node:20, 12:30";
  const marked = await citations.marked({
    sound,
    list: ["See lib/main.js:4-6, (ghost.py:1) and Makefile:2."],
    experiment: "at /tmp/try.js:9",
  });
  expect(marked).toEqual({
    sound,
    list: ["See lib/main.js:4-6 (not verified), (ghost.py:1 (not verified)) and Makefile:2 (not verified)."],
    experiment: "at /tmp/try.js:9",
  });
  expect(citations.counts).toEqual({ verified: 3, unverified: 3 });
});
