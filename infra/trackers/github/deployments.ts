import * as z from "zod";
import type { Deployment } from "../../../schemas/pull-request.ts";
import { isSame } from "../texts.ts";
import { type Api, repoPath } from "./api.ts";
import { unless } from "./rejection.ts";
import { Text } from "./shapes.ts";

const ENDS: Record<string, Deployment["status"]> = { success: "succeeded", failure: "failed", error: "failed" };

const Listed = z.object({ id: z.number(), sha: z.string(), environment: z.string() });
const Status = z.object({
  id: z.number().default(0),
  state: z.string(),
  description: Text,
  log_url: Text,
  target_url: Text,
  environment_url: Text,
});

export async function deploymentOf(api: Api, repo: string, sha: string, environment: string): Promise<Deployment> {
  const route = `GET ${repoPath(repo)}/deployments`;
  const listed = (await unless([404], api.list(Listed, route, { sha, environment }))) ?? [];
  const [latest] = newestFirst(listed.filter((each) => each.sha === sha && isSame(each.environment, environment)));
  if (!latest) return { status: "none", url: null, detail: "" };
  // A later deployment makes this one inactive, which says nothing of how it went.
  const statuses = await api.list(Status, `${route}/${latest.id}/statuses`);
  const last = newestFirst(statuses).find(({ state }) => state !== "inactive");
  if (!last) return { status: "pending", url: null, detail: "" };
  const url = last.log_url || last.target_url || last.environment_url || null;
  return { status: ENDS[last.state] ?? "pending", url, detail: last.description || last.state };
}

function newestFirst<Item extends { id: number }>(items: Item[]): Item[] {
  return items.toSorted((one, other) => other.id - one.id);
}
