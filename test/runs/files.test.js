import { chmodSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { PLAIN } from "../support/projects.js";
import { atOnce, bash, edit, read, search, submit, write } from "../support/script.js";
import { useWorld } from "../support/world.js";

const world = useWorld();
const latin1 = (text) => Buffer.from(text, "latin1");
const utf16 = (text) => Buffer.from(`\ufeff${text}`, "utf16le");

test("every byte outside an edit stays as it was", async () => {
  const cases = {
    "crlf.txt": ["a\r\nb\r\nc\r\n", "a\nb", "a\nnew\nB", "a\r\nnew\r\nB\r\nc\r\n"],
    "mixed.txt": ["x\ny\na\r\nb\r\nc\n", "a\nb", "a\nB", "x\ny\na\r\nB\r\nc\n"],
    "latin.txt": [latin1("caf\xe9\nx=1\n"), "x=1", "x=é", latin1("caf\xe9\nx=\xe9\n")],
    "japanese.txt": [
      latin1("\x93\xfa\x96\x7b\x81\x40\nx=1\n"),
      "x=1",
      "x=2",
      latin1("\x93\xfa\x96\x7b\x81\x40\nx=2\n"),
    ],
    "marked.txt": ["\ufeffx=1\n", "x=1", "x=2", "\ufeffx=2\n"],
    "wide.txt": [utf16("é\r\nx=1\r\n"), "x=1", "x=2\ny", utf16("é\r\nx=2\r\ny\r\n")],
    "price.txt": ["cost", "cost", "$& $$ $' $`", "$& $$ $' $`"],
    Makefile: ["all:\n\techo one \n\techo two", "one", "1", "all:\n\techo 1 \n\techo two"],
    "-odd 'name' $(x).txt": ["1\n", "1", "2", "2\n"],
  };
  const entries = Object.entries(cases);
  const files = Object.fromEntries(entries.map(([path, [before]]) => [path, before]));
  const repo = world.given(
    { ...PLAIN, ...files },
    atOnce(...entries.map(([path, [, old, next]]) => edit(path, old, next))),
  );
  const run = await world.run();
  for (const [path, [, , , after]] of entries) expect(repo.delivered(run, path), path).toEqual(Buffer.from(after));
});

test("modes and links stay, and replacing a file keeps its form", async () => {
  const repo = world.given(
    { ...PLAIN, "tool.sh": "echo 1\n", "real.txt": "one\n", "dos.txt": "\ufeffa\r\nb\r\n" },
    atOnce(
      edit("tool.sh", "1", "2"),
      edit("link.txt", "one", "two"),
      write("dos.txt", "a\nc\n"),
      write("new/deep/file", ""),
    ),
  );
  chmodSync(join(repo.path, "tool.sh"), 0o755);
  symlinkSync("real.txt", join(repo.path, "link.txt"));
  repo.commit();
  const run = await world.run();
  expect(repo.changed(run)).toEqual(["dos.txt", "new/deep/file", "real.txt", "tool.sh"]);
  expect(repo.git("ls-tree", run.branch, "tool.sh", "link.txt")).toMatch(/^120000 .*\n100755 /);
  expect(repo.delivered(run, "dos.txt").toString()).toBe("\ufeffa\r\nc\r\n");
});

test("a change that keeps a file's size and time is seen", async () => {
  const repo = world.given({ ...PLAIN, "a.txt": "aaa", "b.txt": "bbb" }, bash("cp -p a.txt b.txt"));
  expect(repo.delivered(await world.run(), "b.txt").toString()).toBe("aaa");
});

test("large and binary files are clipped or named, with the way to go on", async () => {
  const png = Buffer.from("89504e470d0a1a0a0000000d49484452000000010000000108060000001f15c489", "hex");
  const long = Array.from({ length: 2500 }, (_, index) => `line ${index + 1}`).join("\n");
  world.given(
    {
      ...PLAIN,
      "bundle.js": `needle${"x".repeat(5_000_000)}`,
      "dot.png": png,
      "long.txt": long,
      "many.log": "pin\n".repeat(400_000),
    },
    ...[read("bundle.js"), search("needle"), read("dot.png"), read("long.txt"), read("long.txt", { offset: "2499" })],
    ...[search("line", { glob: "*.txt" }), search("(oops"), search("absent"), search("pin", { glob: "*.log" })],
  );
  await world.run(1);
  const [bundle, found, image, start, end, many, invalid, none, flood] = world.results;
  expect(bundle).toMatch(/^1\tneedlex{1994} \[… line clipped: 4998006 more/);
  expect(found).toMatch(/^bundle\.js:1:needlex{200,300} \[\.\.\. omitted/);
  expect(image).toMatch(/binary file/);
  expect(start).toMatch(/1000\tline 1000\n\[The file has 2500 lines. To go on, read with offset 1001/);
  expect(end).toBe("2499\tline 2499\n2500\tline 2500");
  expect(many).toMatch(/long\.txt:100:line 100\n\[There are more matches/);
  expect(invalid).toMatch(/backslash/);
  expect(none).toBe("No matches.");
  expect(flood, "more matches in the first file than a pipe holds").toMatch(
    /^many\.log:1:pin\n[\s\S]*There are more matches/,
  );
});

test("an edit that cannot be made changes nothing, and says how to go on", async () => {
  const repo = world.given(
    { ...PLAIN, ".gitignore": "out/\n", "list.js": "let total = 0;\nadd(1);\nadd(1);\n", "old.txt": latin1("caf\xe9") },
    ...[edit("list.js", "add(1)", "add(2)"), edit("list.js", "let totals = 0;", "x"), edit("gone.js", "a", "b")],
    ...[edit("old.txt", "caf", "→"), read("."), read("/dev/zero"), write("out/x", "x")],
    atOnce(edit("list.js", "missing", "x"), submit()),
    edit("list.js", "add(1)", "add(3)", true),
  );
  const run = await world.run();
  const expected = [/2 places.* lines 2, 3/, /nearest.*\n1\tlet total = 0;/, /no file gone\.js/, /Windows-1252/];
  expected.push(
    /folder.*\n[\s\S]*list\.js/,
    /not a regular file/,
    /will not be delivered/,
    /Not submitted/,
    /lines 2, 3/,
  );
  expect(world.results).toEqual(expected.map((pattern) => expect.stringMatching(pattern)));
  expect(repo.changed(run)).toEqual(["list.js"]);
  expect(repo.delivered(run, "list.js").toString()).toBe("let total = 0;\nadd(3);\nadd(3);\n");
});

test("a file larger than a bus message survives the journal and the delivery", async () => {
  world.configure({ prices: { "openai-chat/scripted": { contextTokens: 1_000_000 } } });
  const content = Array.from({ length: 150_000 }, (_, index) => (index * 7919).toString(36)).join("\n");
  const repo = world.given(
    PLAIN,
    write("big.txt", content),
    bash("head -c 3000000 /dev/urandom > noise.bin"),
    write("c", "c"),
  );
  const run = await world.run();
  expect(repo.delivered(run, "big.txt").toString()).toBe(content);
  expect(repo.delivered(run, "noise.bin").length).toBe(3_000_000);
  expect(repo.changed(run)).toEqual(["big.txt", "c", "noise.bin"]);
});

test("changes that are too large to save cannot be submitted, until the large file is ignored", async () => {
  const repo = world.given(
    PLAIN,
    bash("head -c 106000000 /dev/urandom > data.bin; touch a.txt"),
    submit(),
    write(".gitignore", "data.bin\n"),
  );
  expect(repo.changed(await world.run())).toEqual([".gitignore", "a.txt"]);
  expect(world.results[1]).toMatch(/^Not submitted.*100 MiB/);
});
