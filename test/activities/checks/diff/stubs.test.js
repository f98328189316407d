import { expect, test } from "vitest";
import { stubs } from "../../../../activities/checks/diff/stubs.ts";
import { change, verdict } from "./change.js";

const js = (body) => `export function add(a, b) {\n  ${body}\n}\n`;
const py = (body) => `def add(a, b):\n    ${body}\n`;
const method = (header, decorator = "") =>
  `class ${header}:\n${decorator}    def get(self):\n        raise NotImplementedError\n`;

test.each([
  ["a.js", js('throw new Error("Not implemented");'), "blocks"],
  ["a.js", js('throw new Error(\n    "add is not yet implemented",\n  );'), "blocks"],
  ["a.js", 'const add = () => { throw new Error("TODO"); };', "blocks"],
  ["a.js", js("// TODO: implement negative numbers\n  return a + b;"), "blocks"],
  ["a.js", js("// TODO\n  return null;"), "blocks"],
  ["a.js", js("return 0; // FIXME"), "blocks"],
  ["a.js", "function add() { /* TODO */ }", "blocks"],
  ["a.js", "// TODO: the parser\n", "blocks"],
  ["a.js", js("// ... rest of the code\n  return a;"), "blocks"],
  ["a.js", js("// ... existing code ...\n  return a;"), "blocks"],
  ["a.py", py("raise NotImplementedError"), "blocks"],
  ["a.py", py('"""Adds\n    numbers.\n    """\n    # TODO later\n    pass'), "blocks"],
  ["a.py", method("Store"), "blocks"],
  ["a.py", method("Disk(BaseStore)"), "blocks"],
  ["a.rs", "fn add() -> u8 {\n    todo!()\n}\n", "blocks"],
  ["a.rs", "fn add() -> u8 { unimplemented!() }\n", "blocks"],
  ["a.go", 'func Add() int {\n\tpanic("TODO")\n}\n', "blocks"],
  ["A.kt", "fun add(): Int = TODO()\n", "blocks"],
  ["a.test.js", 'test("adds", () => {\n  // TODO\n});\n', "blocks"],
  ["a.js", js("// TODO: use BigInt when Node 18 is dropped\n  return a + b;"), "notes"],
  ["a.js", js("if (!a) {\n    // TODO: log this\n    return null;\n  }\n  return a + b;"), "notes"],
  ["a.test.js", 'const fake = {\n  put() {\n    throw new Error("not implemented");\n  },\n};\n', "notes"],
  ["a.js", js('if (a < 0) throw new Error("negative numbers are not implemented");\n  return a + b;'), "passes"],
  ["a.js", js('throw new Error("TODO not found");'), "passes"],
  ["a.js", js("// Each todo is kept, and the rest of the code relies on it.\n  return a;"), "passes"],
  [
    "a.js",
    'class Store {\n  get() {\n    throw new Error("not implemented");\n  }\n}\nclass Disk extends Store {}\n',
    "passes",
  ],
  ["a.py", py("if a < 0:\n        raise NotImplementedError\n    return a + b"), "passes"],
  ["a.py", py("if a > 0:\n        return a + b\n    raise NotImplementedError(a)"), "passes"],
  ["a.py", py("try:\n        go()\n    except NotImplementedError:\n        return NotImplemented"), "passes"],
  ["a.py", method("Store", "    @abstractmethod\n"), "passes"],
  ["a.py", method("Store(Protocol)"), "passes"],
  ["a.py", method("BaseStore"), "passes"],
  ["a.py", method("Store", '    """Base class of the stores."""\n'), "passes"],
  ["a.py", py('raise NotImplementedError("a stream cannot seek")'), "passes"],
  ["a.rs", "fn f(x: u8) {\n    match x {\n        0 => go(),\n        _ => unimplemented!(),\n    }\n}\n", "passes"],
  ["a.test.js", 'const sample = `\n  // TODO: implement\n  throw new Error("not implemented");\n`;\n', "passes"],
  ["README.md", "TODO: implement\n", "passes"],
  ["test/fixtures/a.py", py("raise NotImplementedError"), "passes"],
])("%s with %j %s", (path, text, expected) => {
  expect(verdict(stubs([change(path, null, text)]))).toBe(expected);
});

test("a line that was there, or only moved, is not new", () => {
  const stub = py("raise NotImplementedError");
  expect(stubs([change("a.py", stub, `import os\n${stub}`)])).toEqual([]);
  expect(stubs([change("a.py", stub, ""), change("b.py", null, stub)])).toEqual([]);
  expect(stubs([change("a.py", stub, stub + stub)])).toMatchObject([{ path: "a.py", line: 4 }]);
});
