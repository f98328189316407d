import fc from "fast-check";
import { expect, test } from "vitest";
import { readPlan } from "../../../schemas/plan/read-plan.ts";
import { planDocument } from "../../../schemas/plan/write-plan.ts";

const read = (text) => readPlan(text, "plan.md", ["data"]);

const PIECES = [
  ...["\n", "\n\n", " ", "    ", "\t", "# ", "## Risks", "### Component `x`: y", "- ", "1. ", "> ", "```", "~~~", "`"],
  ...["Files: a.js", "Depends on: b", "<!--", "-->", ",", ":", "\\", "$&", "(new)", "none", "word", "機能", "é", "**"],
];
const joined = (pieces) => fc.array(fc.constantFrom(...pieces), { maxLength: 8 }).map((all) => all.join(""));
const around = (inner) => fc.tuple(inner, inner).map((ends) => ends.join("Word").trim());
const text = around(joined(PIECES));
const line = around(joined(PIECES.filter((piece) => !piece.includes("\n"))));
const texts = (minLength = 0) => fc.array(text, { minLength, maxLength: 3 });

const component = fc.record(
  {
    id: line.map((id) => id.slice(0, 50)),
    title: line,
    files: fc.array(line, { minLength: 1, maxLength: 3 }),
    steps: texts(1),
    dependsOn: fc.uniqueArray(fc.nat(3)),
    specialist: fc.constant("data"),
    contested: fc.constant(true),
  },
  { requiredKeys: ["id", "title", "files", "steps", "dependsOn"] },
);
const components = fc.array(component, { minLength: 1, maxLength: 4 }).map((all) => {
  const ids = all.map(({ id }, index) => `${id}${index}`);
  const earlier = (index, positions) => positions.filter((other) => other < index).map((other) => ids[other]);
  return all.map((each, index) => ({ ...each, id: ids[index], dependsOn: earlier(index, each.dependsOn) }));
});
const plans = fc.record({
  ...{ summary: text, criteria: texts(), components, risks: texts(), documentation: texts() },
  ...{ domain: fc.constantFrom(undefined, "complex"), questions: fc.constant([]) },
});

test("a plan is read back as it was written, whatever its texts hold", () => {
  const roundTrip = fc.property(text, plans, fc.constantFrom("\n", "\r\n"), (task, plan, ending) => {
    expect(read(planDocument(task, plan).replaceAll("\n", ending))).toEqual({ task, plan });
  });
  fc.assert(roundTrip, { seed: 1, numRuns: 200 });
});

const PLAN = `# Add CSV

## Components

### Component \`parser\`: Parse

- Files: \`parse.js\`

1. Write it

### Component \`cli\`: Call it

- Files: \`cli.js\`
- Depends on: \`parser\`

1. Call it
`;

test("what a person adds is kept, in whichever form they write it", () => {
  const { task, plan } = read(`${PLAN.replace("# Add CSV\n", "# Add CSV\nBe brief.\n")}* Then test it,
  twice

Mind the BOM.

\`\`\`sh
# not a heading
\`\`\`

<!--
### Component \`old\`: Dropped
- Files: old.js
-->

### Write the docs
**Files:**
- README.md (new)
- \`docs/a b.md\`

Depends on: parser and cli.
Steps:
- Describe it

### bench: Time it
File: bench.js
Time it.

## Out of scope
Excel.
`);
  expect(task).toBe("Add CSV");
  expect(plan.summary).toBe("Be brief.\n\nOut of scope:\n\nExcel.");
  expect(plan.components.slice(1)).toEqual([
    expect.objectContaining({
      steps: ["Call it", "Then test it,\ntwice", "Mind the BOM.\n\n```sh\n# not a heading\n```"],
    }),
    {
      ...{ id: "write-the-docs", title: "Write the docs", files: ["README.md", "docs/a b.md"] },
      ...{ dependsOn: ["parser", "cli"], steps: ["Describe it"] },
    },
    { id: "bench", title: "Time it", files: ["bench.js"], dependsOn: [], steps: ["Time it."] },
  ]);
});

test.each([
  ["- Files: a.js\n  - Parse the rows\n  - Test it\n- Log it", ["a.js"], ["Parse the rows", "Test it", "Log it"]],
  ["Files: `a.js` - the parser, `Makefile` too", ["a.js", "Makefile"], ["`a.js` - the parser, `Makefile` too"]],
  ["**Files:**\n- Create: `a.js`\n- b.js\n\n1. Write it", ["a.js", "b.js"], ["Create: `a.js`", "Write it"]],
  ["Files: a.js test/, Makefile and src (new)\nWrite it", ["a.js", "test/", "Makefile", "src"], ["Write it"]],
  ["Files: a.js\n\n---\n\n1. Write it\n\n* * *\n", ["a.js"], ["Write it"]],
])("files and steps are told apart: %j", (body, files, steps) => {
  expect(read(`## Component a\n${body}`).plan.components).toMatchObject([{ files, steps }]);
});

test("a component is one under a higher heading too, or with the colon first", () => {
  const more = "### Component: docs\nFiles: a.md\nDepends on: Component cli\nSay it\n## Logging\nFiles: log.js\nLog it";
  expect(read(`${PLAN}${more}\n## Risks\n- Files: may be large`).plan.components.slice(2)).toMatchObject([
    { id: "docs", dependsOn: ["cli"] },
    { id: "logging", files: ["log.js"], steps: ["Log it"] },
  ]);
});

test.each([
  ["Depends on: `parser`", "Depends on: `parsr`", /^plan\.md:14: "cli" depends on the unknown id "parsr"/],
  ["`parse.js`", "`parse.js`\n- Depends on: cli", /^plan\.md:8: .*cycle/],
  ["Component `cli`", "Component `parser`", /^plan\.md:11: Two components have the id "parser"/],
  ["- Files: `cli.js`\n", "", /^plan\.md:11: "cli" lists no files\. Add a line/],
  ["1. Call it", "1. Call it\n### And log it\n1. Log it", /^plan\.md:17: "and-log-it" lists no files/],
  ["1. Write it", "", /^plan\.md:5: "parser" has no steps/],
  ["1. Call it", "1. Call it\n2. TODO", /^plan\.md:17: .*placeholder/],
  ["`cli.js`", "`cli.js`\n- Specialist: wizard", /^plan\.md:14: .*unknown specialist/],
  ["1. Write it", "1. Write it\n```js", /^plan\.md:10: This code fence is never closed/],
  ["Component `cli`", `Component ${"c".repeat(61)}`, /^plan\.md:11: A component needs an id/],
])("a fault names its line: %s", (old, replacement, fault) => {
  expect(() => read(PLAN.replace(old, replacement))).toThrow(fault);
});

test.each([
  "Write a.js, and then b.js.",
  "# Component library\n\nFiles: a.js",
  "## Component 1: The parser\nWrite it.\n## Component 2: The rest\nWrite that.",
  "## Step 1\nFiles: a.js\nWrite it.",
])("a plan in a person's own form has no components: %j", (text) => {
  expect(read(text)).toBeUndefined();
});

test("a no-break space is a space", () => {
  expect(read(PLAN.replaceAll(" ", "\u00a0"))).toEqual(read(PLAN));
});

test("a plan may have 100 components", () => {
  const withCount = (length) =>
    Array.from({ length }, (_, n) => `## Component c${n}\nFiles: ${n}.js\nGo on.`).join("\n");
  expect(read(withCount(100)).plan.components).toHaveLength(100);
  expect(() => read(withCount(101))).toThrow(/101 components/);
});
