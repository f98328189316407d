import { taskFaults } from "../batch/rules.ts";
import { ID } from "./documents.ts";
import type { Architecture } from "./results/architecture.ts";
import type { Requirements } from "./results/product.ts";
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
    ...(contents.requirements ? priorityFaults(contents.requirements) : []),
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

/** Components and stories have to cite a requirement of each kind. */
function priorityFaults({ functional, nonFunctional }: Requirements): string[] {
  const isAllDropped = [functional, nonFunctional].some((some) => some.every(({ priority }) => priority === "wont"));
  return isAllDropped ? ["At least one functional and one non-functional requirement have to be built."] : [];
}

function nameFaults({ components, externals, interfaces, qualities }: Architecture): string[] {
  const names = [...components, ...externals].map(({ name }) => name);
  const positionOf = (name: string): number => names.findIndex((each) => isSameName(each, name));
  const cited = new Set([
    ...components.flatMap(({ uses }) => uses.map(({ name }) => name)),
    ...interfaces.map(({ component }) => component),
    ...qualities.flatMap((quality) => quality.components),
  ]);
  return [
    ...names.flatMap((name, index) => (positionOf(name) < index ? `Two parts are called "${name}".` : [])),
    ...[...cited].flatMap((name) => (positionOf(name) < 0 ? `"${name}" is none of these: ${names.join(", ")}.` : [])),
  ];
}
