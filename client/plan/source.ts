import { existsSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { readCharter } from "../../infra/config/charter.ts";
import { readTextFile } from "../../infra/config/config-files.ts";
import { MAX_TASK_BYTES } from "../../infra/config/new-run.ts";
import { readRoles } from "../../infra/config/roles.ts";
import { Checkout } from "../../infra/git/checkout.ts";
import { knownSecrets } from "../../infra/secrets/known.ts";
import type { Home } from "../../infra/system/home.ts";
import { Refusal } from "../../schemas/failure.ts";
import { readPlan } from "../../schemas/plan/read-plan.ts";
import type { Plan } from "../../schemas/results/plan.ts";
import { specialistsAmong } from "../../schemas/role.ts";
import { readStories, type Story } from "../spec/stories.ts";

/** With `text`, the path is only what to call it. */
export interface PlanFile {
  path: string;
  text?: string;
}

/** A spec, a plan with components, or a plan in a person's own form. */
export type Source = { stories: Story[] } | { task: string; plan: Plan } | { prose: string };

export async function readSource(home: Home, cwd: string, { path, text: given }: PlanFile): Promise<Source> {
  if (!path.trim()) throw new Refusal("The path of the plan or spec is empty.");
  const whole = resolve(cwd, path);
  const stories = given === undefined ? readStories(whole) : undefined;
  if (stories) return { stories };
  if (given === undefined && existsSync(whole) && statSync(whole).isDirectory())
    throw new Refusal(`${path} is a folder with no spec in it. Name the plan's file, or a spec's folder.`);
  const text = knownSecrets.mask(given ?? readTextFile(whole, MAX_TASK_BYTES * 2));
  if (!text.trim()) throw new Refusal(`${path} is empty. To have a plan written: waggle plan "TASK" --out plan.md`);
  if (Buffer.byteLength(text) > MAX_TASK_BYTES)
    throw new Refusal(`${path} is over ${MAX_TASK_BYTES / 1024} KiB. Split the plan.`);
  const roles = { ...readRoles(), ...readCharter(await Checkout.find(cwd, home.env))?.roles };
  return (
    readPlan(
      text,
      path,
      specialistsAmong(roles).map(([name]) => name),
    ) ?? { prose: text.trim() }
  );
}
