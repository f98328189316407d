import type { RunHead } from "../../schemas/run-head.ts";
import type { RunStatus } from "../../schemas/run-state.ts";
import type { RunView } from "../../schemas/views/run.ts";
import type { Client } from "../client.ts";

const RUNS_AT_ONCE = 100;

export interface RunFilter {
  status?: RunStatus[];
  /** Words that the id or the title must all have. */
  search?: string;
  pipeline?: string;
  repository?: string;
  offset?: number;
  limit?: number;
}

/** Newest first. */
export async function listRuns(client: Client, filter: RunFilter = {}): Promise<RunView[]> {
  const { offset = 0, limit = Number.POSITIVE_INFINITY } = filter;
  const wanted = (await client.index.heads()).filter(testFor(filter)).slice(offset, offset + limit);
  const viewOf = async ({ id }: RunHead): Promise<RunView[]> => {
    const state = await client.bus.runs.get(id);
    return state && (filter.status?.includes(state.status) ?? true) ? [await client.view(state)] : [];
  };
  const views: RunView[] = [];
  while (wanted.length) views.push(...(await Promise.all(wanted.splice(0, RUNS_AT_ONCE).map(viewOf))).flat());
  return views;
}

function testFor({ status, search = "", pipeline, repository }: RunFilter): (head: RunHead) => boolean {
  const words = search.toLowerCase().split(/\s+/).filter(Boolean);
  return (head) =>
    (status?.includes(head.status) ?? true) &&
    head.pipeline === (pipeline ?? head.pipeline) &&
    head.repository.path === (repository ?? head.repository.path) &&
    words.every((word) => head.id.includes(word) || head.title.toLowerCase().includes(word));
}
