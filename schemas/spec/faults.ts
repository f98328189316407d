import { taskFaults } from "../batch/rules.ts";
import { ID } from "./documents.ts";
import type { Architecture } from "./results/architecture.ts";
import type { Contents } from "./results.ts";
import { isSameName, matrixOf } from "./traceability.ts";

const MOST_FAULTS = 20;

/** What the documents refer to and is not there, and what cannot be built in any order. */
export function specFaults(contents: Contents): string[] {
  const { goals, requirements, components, stories } = matrixOf(contents);
  const known = new Set([...goals, ...requirements, ...components, ...stories].map(({ id }) => id));
  const dropped = requirements.flatMap(({ id, priority }) => (priority === "wont" ? id : []));
  const unknown = (id: string, targets: string[]): string[] =>
    targets.flatMap((target) => {
      if (dropped.includes(target)) return `${id} refers to ${target}, which will not be built. Leave it out.`;
      return known.has(target) ? [] : `${id} refers to ${target}, which does not exist.`;
    });
  const faults = [
    ...requirements.flatMap((each) => unknown(each.id, each.goals)),
    ...components.flatMap((each) => unknown(each.id, each.requirements)),
    ...(contents.architecture ? nameFaults(contents.architecture) : []),
    ...stories.flatMap((each) => unknown(each.id, [...each.requirements, ...each.components, ...each.dependsOn])),
    ...(contents.epics?.proofs ?? []).flatMap((proof) => unknown("A proof", [ID.story(proof)])),
  ];
  if (faults.length || stories.length === 0) return faults.slice(0, MOST_FAULTS);
  const mvp = stories.filter(({ release }) => release === "mvp");
  const isLater = (id: string): boolean => !mvp.some((story) => story.id === id);
  return [
    ...taskFaults(stories),
    ...(mvp.length ? [] : ["No story is in the MVP."]),
    ...mvp.flatMap(({ id, dependsOn }) =>
      dependsOn.filter(isLater).map((other) => `${id} is in the MVP, and depends on ${other}, which is not.`),
    ),
  ].slice(0, MOST_FAULTS);
}

function nameFaults({ components, externals, interfaces, qualities }: Architecture): string[] {
  const own = components.map(({ name }) => name);
  const all = [...own, ...externals.map(({ name }) => name)];
  const missing = (names: string[], among: string[]): string[] =>
    [...new Set(names)]
      .filter((name) => !among.some((each) => isSameName(each, name)))
      .map((name) => `"${name}" is none of these: ${among.join(", ")}.`);
  return [
    ...all.flatMap((name, index) =>
      all.findIndex((each) => isSameName(each, name)) < index ? `Two parts are called "${name}".` : [],
    ),
    ...missing(
      [
        ...components.flatMap(({ uses }) => uses.map(({ name }) => name)),
        ...interfaces.map(({ component }) => component),
      ],
      all,
    ),
    ...missing(
      qualities.flatMap((quality) => quality.components),
      own,
    ),
  ];
}
