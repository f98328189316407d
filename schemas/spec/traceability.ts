import { ID } from "./documents.ts";
import type { PlannedStory } from "./results/epics.ts";
import type { Requirement } from "./results/product.ts";
import type { Contents } from "./results.ts";
import type { Gap } from "./state.ts";

/** Each goal, requirement and component, with the ids of what it is linked to. */
export interface Matrix {
  goals: { id: string; title: string; requirements: string[] }[];
  requirements: (Omit<Requirement, "goals"> & {
    id: string;
    goals: string[];
    components: string[];
    stories: string[];
  })[];
  components: { id: string; title: string; requirements: string[]; stories: string[] }[];
  stories: TracedStory[];
}

export interface TracedStory extends Omit<PlannedStory, "requirements" | "components" | "dependsOn"> {
  id: string;
  epic: number;
  requirements: string[];
  components: string[];
  dependsOn: string[];
}

/**
 * The share of the links that are there, from 0 to 100: from each goal to a requirement, from each requirement to a
 * component and to a story, and from each component to a story. A link to a document still to come is not counted.
 */
export function traceabilityOf(contents: Contents): { traceability: number; gaps: Gap[] } {
  const { goals, requirements, components } = matrixOf(contents);
  const wanted = requirements.filter(({ priority }) => priority !== "wont");
  const link = (document: Gap["document"], id: string, noun: string, to: string[]) =>
    contents[document] ? [{ document, text: `${id} has no ${noun}.`, isThere: to.length > 0 }] : [];
  const links = [
    ...goals.flatMap((goal) => link("requirements", goal.id, "requirement", goal.requirements)),
    ...wanted.flatMap((each) => link("architecture", each.id, "component", each.components)),
    ...[...wanted, ...components].flatMap((each) => link("epics", each.id, "story", each.stories)),
  ];
  const gaps = links.filter(({ isThere }) => !isThere).map(({ document, text }) => ({ document, text }));
  return { traceability: links.length ? Math.floor((100 * (links.length - gaps.length)) / links.length) : 0, gaps };
}

export function matrixOf(contents: Contents): Matrix {
  const stories = storiesOf(contents);
  const components = componentsOf(contents).map((component) => ({
    ...component,
    stories: idsOf(stories, (story) => story.components.includes(component.id)),
  }));
  const traced = (idOf: (number: number) => string) => (requirement: Requirement, index: number) => {
    const id = idOf(index + 1);
    const meets = (other: { requirements: string[] }): boolean => other.requirements.includes(id);
    const goals = unique(requirement.goals.map(ID.goal));
    return { ...requirement, id, goals, components: idsOf(components, meets), stories: idsOf(stories, meets) };
  };
  const { functional = [], nonFunctional = [] } = contents.requirements ?? {};
  const requirements = [...functional.map(traced(ID.functional)), ...nonFunctional.map(traced(ID.nonFunctional))];
  const goals = (contents.brief?.goals ?? []).map(({ goal: title }, index) => {
    const id = ID.goal(index + 1);
    return {
      id,
      title,
      requirements: idsOf(requirements, (each) => each.priority !== "wont" && each.goals.includes(id)),
    };
  });
  return { goals, requirements, components, stories };
}

export function isSameName(one: string, other: string): boolean {
  return one.toLowerCase() === other.toLowerCase();
}

function componentsOf({ architecture }: Contents): Omit<Matrix["components"][number], "stories">[] {
  const { components = [], qualities = [] } = architecture ?? {};
  return components.map(({ name, requirements }, index) => {
    const borne = qualities.filter((quality) => quality.components.some((each) => isSameName(each, name)));
    const ids = [...requirements.map(ID.functional), ...borne.map((each) => ID.nonFunctional(each.nonFunctional))];
    return { id: ID.component(index + 1), title: name, requirements: unique(ids) };
  });
}

function storiesOf({ epics }: Contents): TracedStory[] {
  const traced = (story: PlannedStory, epic: number, number: number): TracedStory => {
    const id = ID.story({ epic, story: number });
    const proved = (epics?.proofs ?? []).flatMap((proof) => (ID.story(proof) === id ? proof.nonFunctional : []));
    return {
      ...{ ...story, id, epic },
      requirements: unique([...story.requirements.map(ID.functional), ...proved.map(ID.nonFunctional)]),
      components: unique(story.components.map(ID.component)),
      dependsOn: unique((story.dependsOn ?? []).map(ID.story)),
    };
  };
  return (epics?.epics ?? []).flatMap(({ stories }, epic) =>
    stories.map((each, index) => traced(each, epic + 1, index + 1)),
  );
}

function idsOf<Item extends { id: string }>(items: Item[], fits: (item: Item) => boolean): string[] {
  return items.filter(fits).map(({ id }) => id);
}

function unique(ids: string[]): string[] {
  return [...new Set(ids)];
}
