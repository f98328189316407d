import { expect, test } from "vitest";
import { interfaceVerdict, isInterface, newlyCritical } from "../../schemas/interface-rules.ts";

const scores = (most, finish) => ({ code: most, accessibility: most, consistency: most, states: most, finish });

test.each([
  [scores(8, 8), [], 1, "passes"],
  [scores(8, 7), [], 1, "does not pass"],
  [scores(10, 10), ["Data is lost"], 1, "does not pass"],
  [scores(8, 8), [], 2, "passes"],
  [scores(8, 7), [], 2, "passes with warnings"],
  [scores(6, 6), [], 2, "passes with warnings"],
  [scores(6, 5), [], 2, "does not pass"],
  [scores(7, 7), ["Data is lost"], 3, "does not pass"],
])("%j with the critical %j in round %i: %s", (given, critical, round, verdict) => {
  expect(interfaceVerdict(given, critical, round)).toBe(verdict);
});

test("a change answers only for the critical violations that it adds", () => {
  const label = (count, impact = "critical") => [{ rule: "label", impact, help: "Label it", count, where: "#a" }];
  const added = (now, before) =>
    newlyCritical([{ check: "home", violations: now }], [{ name: "home", violations: before }]);
  expect(added(label(2), label(1))).toEqual([
    'on the page of "home", label (critical): Label it; 2 elements, such as #a',
  ]);
  expect(added(label(1), undefined)).toHaveLength(1);
  expect(added(label(1), label(1))).toEqual([]);
  expect(added(label(1, "serious"), [])).toEqual([]);
});

test.each([
  [["Form.tsx", "Form.test.tsx", "test/form.js"], true],
  [["Form.vue", "form.css", "api.ts"], true],
  [["form.html", "server.py"], false],
  [[], false],
])("a component of %j is an interface: %s", (files, expected) => {
  expect(isInterface(files)).toBe(expected);
});
