import { expect, test } from "vitest";
import { dissentIn, obstaclesTo } from "../../../schemas/spec/consensus.ts";
import { VIEWS } from "../../../schemas/spec/documents.ts";
import { specFaults } from "../../../schemas/spec/faults.ts";
import { specOf, withDue, withEdits } from "../../../schemas/spec/progress.ts";
import { isReady, outcomeOf, readinessOf, weigh } from "../../../schemas/spec/readiness.ts";
import { traceabilityOf } from "../../../schemas/spec/traceability.ts";
import { concern, contents, opinion, requirement } from "../../support/spec.js";

const rated = (ratings, more) =>
  VIEWS.map((view, index) => opinion({ view, ref: view, rating: ratings[index], ...more }));
const raising = (concerns, scores) =>
  rated([4, 4, 4, 4, 4], scores).map((each, index) => (index ? each : { ...each, concerns }));
const scoring = (score) => ({ completeness: score, consistency: score, depth: score });
const LINKED = { edition: 1, traceability: 100, gaps: [] };

function changed(change) {
  const spec = contents();
  change(spec);
  return spec;
}

test.each([
  ["nothing", () => {}, 100, []],
  [
    "a goal that only a Won't serves",
    (spec) => (spec.requirements.functional[1].goals = [1]),
    90,
    ["requirements: G2 has no requirement."],
  ],
  [
    "a component",
    (spec) => (spec.architecture.components[0].requirements = [1]),
    90,
    ["architecture: FR-2 has no component."],
  ],
  ["a story", (spec) => (spec.epics.epics[0].stories[0].components = [1]), 90, ["epics: C2 has no story."]],
  [
    "both links of a quality",
    (spec) => spec.requirements.nonFunctional.push(requirement("Stay up", [1])),
    83,
    ["architecture: NFR-2 has no component.", "epics: NFR-2 has no story."],
  ],
  ["only documents to come", (spec) => Object.assign(spec, { architecture: undefined, epics: undefined }), 100, []],
])("traceability, when it lacks %s", (_, change, score, gaps) => {
  const found = traceabilityOf(changed(change));
  expect([found.traceability, found.gaps.map(({ document, text }) => `${document}: ${text}`)]).toEqual([score, gaps]);
});

test("consensus needs a mean of 3, no missing requirement and no high risk", () => {
  expect(obstaclesTo(rated([3, 3, 3, 3, 3]))).toEqual([]);
  expect(obstaclesTo(rated([3, 3, 3, 3, 2]))).toEqual(["The mean rating is 2.8, under 3."]);
  expect(obstaclesTo(raising([concern("defect", "brief"), concern("suggestion", "brief")]))).toEqual([]);
  expect(
    obstaclesTo(raising([concern("high-risk", "brief", "Leaks"), concern("missing-requirement", "brief", "Login")])),
  ).toEqual(["Missing requirement (product): Login", "High risk (product): Leaks"]);
});

test("a rating of 2 and a spread of 3 are reported", () => {
  expect(dissentIn(rated([3, 5, 5, 5, 5]))).toEqual([]);
  expect(dissentIn(rated([4, 2, 4, 4, 4]))).toEqual(["The technical critic rates it 2 of 5."]);
  expect(dissentIn(rated([5, 2, 4, 4, 4])).at(-1)).toBe("The critics disagree: their ratings run from 2 to 5.");
});

test.each([
  [80, 80, "pass"],
  [79, 79, "revise"],
  [0, 60, "revise"],
])("three scores of 80 and one of %d give %d", (depth, readiness, outcome) => {
  const scores = { ...scoring(80), traceability: 80, depth };
  expect([readinessOf(scores), outcomeOf(scores)]).toEqual([readiness, outcome]);
});

test("just under 60 is a rewrite", () => {
  expect(outcomeOf({ ...scoring(60), traceability: 59 })).toBe("rewrite");
});

test.each([
  ["a pass", "final", [concern("defect", "brief")], 74, []],
  ["a low score", "final", [concern("defect", "architecture"), concern("suggestion", "brief")], 73, ["architecture"]],
  [
    "a low score and a risk",
    "final",
    [concern("defect", "brief"), concern("high-risk", "epics")],
    70,
    ["brief", "epics"],
  ],
  ["only a risk", "final", [concern("defect", "brief"), concern("high-risk", "epics")], 90, ["epics"]],
  ["a low score and a hint", "final", [concern("suggestion", "epics")], 70, ["epics"]],
  ["a very low score", "final", [concern("defect", "epics")], 46, ["brief", "requirements", "architecture", "epics"]],
  ["an early low score", "requirements", [], 10, []],
  ["a document to come", "requirements", [concern("high-risk", "architecture")], 90, ["requirements"]],
  [
    "a requirement, before there are any",
    "research",
    [concern("missing-requirement", "requirements")],
    90,
    ["research"],
  ],
])("what goes back after %s", (_, gate, concerns, score, expected) => {
  const { flagged, objections } = weigh(gate, raising(concerns, scoring(score)), LINKED);
  expect([flagged, objections.length > 0]).toEqual([expected, expected.length > 0]);
});

test("a spec is ready only as it was scored, and never with a gap", () => {
  const scored = (links) => ({
    ...specOf({}),
    ...{ folder: "docs/spec", edition: 1, discussions: [weigh("final", rated([5, 5, 5, 5, 5]), links)] },
  });
  const spec = scored(LINKED);
  const gap = { ...LINKED, traceability: 99, gaps: [{ document: "epics", text: "C2 has no story." }] };
  expect([spec, withEdits(spec, ["docs/special.md"])].map(isReady)).toEqual([true, true]);
  expect(
    [scored(gap), withEdits(spec, ["docs/spec/brief.md"]), withDue(spec, ["epics"], "feedback")].map(isReady),
  ).toEqual([false, false, false]);
});

const firstStory = (spec) => spec.epics.epics[0].stories[0];

test.each([
  [(spec) => (spec.requirements.functional[0].goals = [3]), /FR-1 refers to G3, which does not exist/],
  [(spec) => (spec.requirements.nonFunctional[0].priority = "wont"), /At least one/],
  [(spec) => (spec.architecture.components[0].requirements = [3]), /FR-3, which will not be built/],
  [(spec) => (spec.architecture.components[0].uses[0].name = "Cache"), /"Cache" is none of these: Server, Ledger/],
  [(spec) => spec.architecture.externals.push({ name: "ledger" }), /Two parts/],
  [(spec) => (spec.epics.proofs[0].story = 7), /S1\.7, which does not exist/],
  [(spec) => (firstStory(spec).dependsOn = [{ epic: 1, story: 2 }]), /cycle/],
  [(spec) => (firstStory(spec).release = "later"), /S1\.2 is in the MVP, and depends on S1\.1/],
  [(spec) => spec.epics.epics[0].stories.map((story) => (story.release = "later")), /No story is in the MVP/],
])("a result that cannot be used goes back with the cause (%#)", (change, cause) => {
  expect(specFaults(contents())).toEqual([]);
  expect(specFaults(changed(change)).join("\n")).toMatch(cause);
});

test("a defect in the requirements goes back even with consensus", () => {
  const opinions = raising([concern("defect", "requirements"), concern("suggestion", "brief")]);
  const discussion = weigh("requirements", opinions, { edition: 1, traceability: 100, gaps: [] });
  expect(discussion).toMatchObject({ hasConsensus: true, objections: [], flagged: ["requirements"] });
});
