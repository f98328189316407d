import { inOrder } from "../plan-rules.ts";
import type { Plan } from "../results/plan.ts";
import type { Story } from "../spec/stories.ts";
import { bullets, clipMiddle, paragraphs, plainText, titleOf } from "../text.ts";
import { componentBody } from "./write-plan.ts";

const TASK_CHARS = 10_000;

/** What becomes one issue. In a list, each follows those that it depends on. */
export interface WorkItem {
  id: string;
  /** Whatever has the same is the same issue, whichever run files it. */
  identity: string[];
  title: string;
  body: string;
  dependsOn: string[];
}

export function itemsOfPlan(task: string, { components, summary, criteria }: Plan): WorkItem[] {
  return inOrder(components).map(({ id, title, dependsOn, ...component }) => ({
    ...{ id, identity: identityOf(task, id, title), title: title.trim() || id, dependsOn },
    body: paragraphs(
      `Build this component, ${id}, and no other, of the plan for: ${titleOf(task)}`,
      componentBody({ ...component, dependsOn: [] }),
      summary && `The approach of the whole plan:\n${summary}`,
      bullets("The acceptance criteria of the whole plan:", criteria),
      task !== titleOf(task) && `The whole task:\n${clipMiddle(task, TASK_CHARS)}`,
    ),
  }));
}

/** White space changes as a file is saved. A mere number tells nothing apart, as many plans are headed "Plan". */
function identityOf(task: string, id: string, title: string): string[] {
  return [task, id, ...(/^\d+$/.test(id) ? [title] : [])].map((text) => plainText(text).replace(/\s+/g, " ").trim());
}

export function itemsOfStories(stories: Story[]): WorkItem[] {
  return inOrder(stories).map(({ id, title, epic, text, isMvp, size, dependsOn, folder }) => ({
    ...{ id, identity: [folder, id, title], title: `${id}: ${title}`, dependsOn },
    body: paragraphs(
      text,
      bullets(
        `Story ${id} of the spec in ${folder}/:`,
        [epic, size && `Size: ${size}`, `MVP: ${isMvp ? "yes" : "no"}`].flatMap((fact) => fact || []),
      ),
    ),
  }));
}
