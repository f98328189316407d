import type { Bus } from "../infra/bus/bus.ts";
import { lessonOf } from "../schemas/retrying.ts";
import type { ResultOf } from "../schemas/role-results.ts";
import type { RunState } from "../schemas/run-state.ts";
import { writersOf } from "../schemas/writers.ts";

/** What the next try at a task is told of a run that failed at it. */
export async function lessonFrom(bus: Bus, run: RunState): Promise<string> {
  const ref = writersOf(run).at(-1)?.ref;
  const result = ref ? await bus.blobs.getJson(ref).catch(() => undefined) : undefined;
  return lessonOf(run, (result as ResultOf<"work"> | undefined)?.summary);
}
