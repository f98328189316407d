import { taskFaults } from "../batch/rules.ts";
import type { Task } from "../batch/task.ts";
import { commandOf } from "../probe-rules.ts";
import type { Check } from "../project-config.ts";
import { bullets, oneLine, paragraphs } from "../text.ts";
import type { Blueprint, DraftFeature, Feature } from "./features.ts";

export const FEATURES_FILE = "features.json";
export const SPECIFICATION_FILE = "SPEC.md";
export const MOST_FEATURES = 200;
export const LAST_MILESTONE = "milestone-100";

/** The first try is the direct one. */
export const RETRIES = [
  "This is the second of three tries. The direct way has failed, so take another approach, and do not patch the last.",
  "This is the last try, and two approaches have failed. Rethink the design: question the data model, the interfaces and how this feature sits in the project, and change those if they are what stands in the way.",
];

export function numbered(drafts: DraftFeature[]): Feature[] {
  const idOf = (number: number): string => `feature-${number}`;
  return drafts.map(({ title, description, dependsOn, steps, check, probe }, index) => ({
    ...{ id: idOf(index + 1), title: oneLine(title, 200), description, dependsOn: dependsOn.map(idOf) },
    ...{ steps, check, probe, passes: false },
  }));
}

export function featureFaults({ features, serve }: Blueprint): string[] {
  const unserved = features.filter(({ probe }) => probe && !serve);
  return [...taskFaults(features), ...unserved.map(({ id }) => `"${id}" has a probe, and no "serve" starts the app.`)];
}

/** The checks that only this feature has. Their names begin with its id. */
export function ownChecks({ id, check, probe }: Feature, { serve }: Blueprint): Check[] {
  return [
    ...(check ? [{ name: id, run: check, ...(serve && { type: "custom" as const, serve }) }] : []),
    ...(probe ? [{ name: `${id} page`, type: "browser" as const, steps: probe, serve }] : []),
  ];
}

/** The features that do not pass yet. */
export function tasksOf(blueprint: Blueprint): Task[] {
  const left = blueprint.features.filter(({ passes }) => !passes);
  return left.map((feature) => ({
    id: feature.id,
    task: paragraphs(feature.title, featureText(feature, blueprint), rulesText(blueprint)),
    dependsOn: feature.dependsOn.filter((id) => left.some((each) => each.id === id)),
    checks: ownChecks(feature, blueprint),
    issue: feature.issue,
  }));
}

export function featureText(feature: Feature, blueprint: Blueprint): string {
  return paragraphs(
    feature.description,
    bullets("Acceptance steps:", feature.steps),
    bullets("Beside the project's checks, it has to pass:", ownChecks(feature, blueprint).map(commandOf)),
  );
}

/** The tags of the quarters that these many features fill. The last waits for the full run of the checks. */
export function milestonesAt(passing: number, total: number): string[] {
  return [25, 50, 75].filter((percent) => passing * 100 >= percent * total).map((percent) => `milestone-${percent}`);
}

function rulesText({ specification }: Blueprint): string {
  return [
    `This is one feature of a new project${specification ? `, which is specified in ${specification}` : ""}. Build this one alone.`,
    "Add tests for its acceptance steps, also if it works already: they guard it against later features.",
    `Waggle writes ${FEATURES_FILE} and waggle.yaml, and drops any change to them.`,
  ].join(" ");
}
