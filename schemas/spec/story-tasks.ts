import type { Task } from "../batch/task.ts";
import { Refusal } from "../failure.ts";
import { paragraphs } from "../text.ts";
import { fileOf } from "./documents.ts";
import type { Story } from "./stories.ts";

/** Each task has its own story, and no word of the others. */
export function tasksOfStories(stories: Story[], { mvpOnly }: { mvpOnly: boolean }): Task[] {
  const chosen = stories.filter(({ isMvp }) => isMvp || !mvpOnly);
  if (chosen.length === 0)
    throw new Refusal(`No story is in the MVP. Write "MVP: yes" under some in ${fileOf("epics")}.`);
  for (const { id, dependsOn, at } of chosen) {
    const left = dependsOn.find((other) => !chosen.some((story) => story.id === other));
    if (left) throw new Refusal(`${at}: ${id} is in the MVP, and depends on ${left}, which is not. Change either.`);
  }
  return chosen.map(({ id, title, text, dependsOn, folder }) => {
    const source =
      `This is story ${id} of the spec in ${folder}/ (from the repository's root). Where that is at hand, ` +
      `${fileOf("requirements")} and ${fileOf("architecture")} explain the ids above: follow them. ` +
      "Build this story with its tests, and no other.";
    return { id, dependsOn, task: paragraphs(title, text, source) };
  });
}
