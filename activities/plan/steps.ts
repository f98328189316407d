import { readTask } from "../../infra/bus/blobs.ts";
import { digest } from "../../infra/system/files.ts";
import type { FiledItem, Planning } from "../../schemas/plan/state.ts";
import { itemsOfPlan, type WorkItem } from "../../schemas/plan/work-items.ts";
import { paragraphs } from "../../schemas/text.ts";
import { fileIssue } from "../issues.ts";
import type { Step } from "../step.ts";

export const PLAN_STEPS = { listComponents, fileItem };

async function listComponents(step: Step, plan: string): Promise<NonNullable<Planning["items"]>> {
  const { bus, run } = step;
  const items = itemsOfPlan(await readTask(bus.blobs, run.id), await step.result(plan, "plan"));
  return { ref: await bus.blobs.putJson(run.id, items), count: items.length };
}

/** Files the item after those that are `filed`. It names its dependencies in the words that a daemon and a batch heed. */
async function fileItem(step: Step, ref: string, filed: FiledItem[]): Promise<FiledItem> {
  const items = (await step.bus.blobs.getJson(ref)) as WorkItem[];
  const { id, identity, title, body, dependsOn } = items[filed.length] as WorkItem;
  const needed = filed.filter((each) => dependsOn.includes(each.id)).map(({ key }) => key.replace(/^.*#/, "#"));
  const text = paragraphs(
    needed.length > 0 && `Depends on ${needed.join(", ")}.`,
    body,
    `Waggle's run \`${step.run.id}\` filed this.`,
  );
  const { key, url, isNew } = await fileIssue(step, `plan/${digest(identity)}`, { title, body: text, labels: [] });
  return { id, key, url, isNew };
}
