import fc from "fast-check";
import { expect, test } from "vitest";
import { covers, inOrder, planFaults, predecessors, rooted } from "../../schemas/plan-rules.ts";

const component = (id, more) => ({
  id,
  title: id,
  files: [`${id}.js`],
  steps: ["Write the parser"],
  dependsOn: [],
  ...more,
});
const faults = (...components) => planFaults({ components, questions: [] }, ["data"]).join(" ");

test.each([
  [[], "no components"],
  [[component("a b"), component("a-b")], 'Two components have the id "a-b"'],
  [[component("a", { dependsOn: ["b"] }), component("b", { dependsOn: ["a"] })], 'cycle, which holds up "a", "b"'],
  [[component("a", { files: [], steps: [] })], /no files.*no steps/],
  [[component("a", { specialist: "wizard" })], 'unknown specialist "wizard"'],
  ...["TODO", "...", "TBD: the rest", "Implement it", "Step 2"].map((step) => [
    [component("a", { steps: [step] })],
    "placeholder",
  ]),
])("a faulty plan is told its cause (%#)", (components, cause) => {
  expect(faults(...components)).toMatch(cause);
});

test("steps about a to-do list, or in another script, are no placeholders", () => {
  expect(
    faults(
      component("a", { steps: ["Add a todo item to the list", "解析器を書く", "Удалить флаг"], specialist: "data" }),
    ),
  ).toBe("");
});

test("a component always follows its dependencies and whichever earlier one shares a file", () => {
  const shapes = fc.array(
    fc.record({ file: fc.constantFrom("a/", "a/x.js", "b.js", "c.js", "d.js"), after: fc.array(fc.nat(7)) }),
    { maxLength: 8 },
  );
  const property = fc.property(shapes, (list) => {
    const components = list.map(({ file, after }, index) =>
      component(`c${index}`, {
        files: [file],
        dependsOn: after.filter((other) => other < index).map((other) => `c${other}`),
      }),
    );
    const ordered = inOrder(components.toReversed());
    expect(ordered).toHaveLength(components.length);
    for (const [index, { id, files, dependsOn }] of ordered.entries()) {
      const sharing = ordered
        .slice(0, index)
        .filter((other) => covers(other.files[0], files[0]) || covers(files[0], other.files[0]));
      expect(predecessors(ordered, id).map((other) => other.id)).toEqual(
        expect.arrayContaining([...dependsOn, ...sharing.map((other) => other.id)]),
      );
    }
  });
  fc.assert(property, { seed: 4, numRuns: 200 });
});

test("planned paths are taken from the folder that the run started in", () => {
  expect(["./a.js", "../shared/b.js", "lib/"].map((path) => rooted("packages/app", path))).toEqual([
    "packages/app/a.js",
    "packages/shared/b.js",
    "packages/app/lib",
  ]);
  expect([covers("lib", "lib/a.js"), covers("lib", "library.js")]).toEqual([true, false]);
});
