import { expect, test } from "vitest";
import { fileMap, namesakesOf } from "../../../activities/briefing/file-map.ts";

const files = (folder, count) => Array.from({ length: count }, (_, index) => `${folder}/file-${index}.py`);

test("a small repository is listed whole", () => {
  expect(fileMap(["README.md", "src/a.js", "src/b.js", "test/a.js"])).toBe(
    "./: README.md\nsrc/: a.js, b.js\ntest/: a.js",
  );
});

test("tests give way to the code", () => {
  const map = fileMap([...files("lib", 30), ...[1, 2, 3, 4, 5, 6, 7, 8].flatMap((n) => files(`tests/group-${n}`, 40))]);
  expect(map).toMatch(/^lib\/: .*file-29\.py$/m);
  expect(map).toMatch(/^tests\/group-8\/: .* and \d+ more$/m);
});

test("50,000 files fit in a few lines", () => {
  const map = fileMap(Array.from({ length: 500 }, (_, n) => files(`packages/p${n}/src`, 100)).flat());
  expect(map).toBe("./: no files\npackages/: 50000 files");
});

test("a short map counts the files, and the task's words find some of them", () => {
  const paths = [...[1, 2, 3, 4, 5, 6, 7, 8].flatMap((n) => files(`src/part-${n}`, 9)), "src/HTTPClient.ts"];
  expect(fileMap(paths, 300)).toMatch(/^src\/part-8\/: 9 files$/m);
  const named = ["src/client.ts", "test/http_client.test.py", "src/http-server.ts", ".env", "lib/parse.js"];
  expect(namesakesOf("httpClient.get() hangs", [...paths, ...named])).toEqual([
    "src/HTTPClient.ts",
    "test/http_client.test.py",
    "src/client.ts",
  ]);
});
