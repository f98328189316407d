import { useRef } from "preact/hooks";
import type { RunView } from "../../../schemas/views/run.ts";
import { isOfStatus, type Query, useQuery } from "../data/use-query.ts";

const MOST_WAITING = 200;

export interface Waiting extends Query<RunView[]> {
  /** How many there are, or nothing. */
  tally: string;
  /** Older runs wait too. */
  hasMore: boolean;
}

/** The runs that ask something. A new question goes last, so that no button moves under the pointer. */
export function useWaiting(): Waiting {
  const input = { status: ["waiting" as const], limit: MOST_WAITING };
  const query = useQuery("listRuns", input, { when: isOfStatus, pollsHidden: true });
  const order = useRef<string[]>([]);
  if (!query.data) return { ...query, tally: "", hasMore: false };
  const asking = new Map(withoutPassedOn(query.data).map((run) => [run.id, run]));
  order.current = [...new Set([...order.current, ...[...asking.keys()].reverse()])].filter((id) => asking.has(id));
  const hasMore = query.data.length === MOST_WAITING;
  const data = order.current.flatMap((id) => asking.get(id) ?? []);
  return { ...query, data, hasMore, tally: data.length ? `${data.length}${hasMore ? "+" : ""}` : "" };
}

/** A batch asks its task's question as its own. */
function withoutPassedOn(runs: RunView[]): RunView[] {
  const passedOn = new Set(runs.map(({ question }) => question?.of && `${question.of.run} ${question.of.question}`));
  return runs.filter(({ id, question }) => question && !passedOn.has(`${id} ${question.id}`));
}
