import type { RunHead } from "../../schemas/run-head.ts";
import type { RunStatus } from "../../schemas/run-state.ts";
import type { RunView } from "../../schemas/views/run.ts";
import type { Client } from "../client.ts";
import { RunIndex } from "../run-index.ts";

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
  // Whole states are far quicker to read in one sweep than one by one.
  if (Object.values(filter).every((value) => value === undefined))
    return inBatches(await new RunIndex(client.bus.runs).heads(), async (state) => [await client.view(state)]);
  const wanted = (await client.index.heads()).filter(testFor(filter)).slice(offset, offset + limit);
  return inBatches(wanted, async ({ id }) => {
    const state = await client.bus.runs.get(id);
    return state && (filter.status?.includes(state.status) ?? true) ? [await client.view(state)] : [];
  });
}

async function inBatches<Run>(runs: Run[], viewsOf: (run: Run) => Promise<RunView[]>): Promise<RunView[]> {
  const views: RunView[] = [];
  while (runs.length) views.push(...(await Promise.all(runs.splice(0, RUNS_AT_ONCE).map(viewsOf))).flat());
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
