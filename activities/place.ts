import type { Bus } from "../infra/bus/bus.ts";
import { readHomeConfig } from "../infra/config/config-files.ts";
import { type Placement, routeOf, type StepKind } from "../schemas/pool.ts";
import type { RunState } from "../schemas/run-state.ts";
import { noWorkerLine } from "../schemas/wording.ts";
import type { WorkerReport } from "../schemas/worker.ts";
import type { WorkerParts } from "./step.ts";

/** A workflow waits for this, so it never waits long for NATS. */
const ANSWER_MS = 500;

/** Decides where a step goes. `warm` has the worker that last served the run, by pool. */
export async function place(
  worker: WorkerParts,
  run: Pick<RunState, "id" | "pool">,
  kind: StepKind,
  warm: Record<string, string>,
): Promise<Placement> {
  const { bus } = worker;
  const pool = poolFor(worker, run.pool, kind);
  if (pool !== run.pool) void tellIfEmpty(bus, run.id, pool).catch(() => {});
  const last = Object.hasOwn(warm, pool) ? warm[pool] : undefined;
  const hasChoice = new Set(bus.workers.heardIn(pool).map(({ disk }) => disk)).size > 1;
  return last && hasChoice && (await hasRoom(bus, last, kind)) ? { pool, worker: last } : { pool };
}

/** A `config.yaml` with a fault in it is reported by the step. */
function poolFor({ home }: WorkerParts, pool: string, kind: StepKind): string {
  try {
    return routeOf(readHomeConfig(home), pool, kind);
  } catch {
    return pool;
  }
}

async function hasRoom({ workers }: Bus, id: string, kind: StepKind): Promise<boolean> {
  const answer = await workers.ask<WorkerReport>(id, { type: "report" }, ANSWER_MS);
  if (typeof answer === "string" || answer.value.status !== "ready") return false;
  const slots = kind === "chores" ? undefined : answer.value.slots?.[kind];
  return !slots || slots.used < slots.size;
}

async function tellIfEmpty({ workers, events }: Bus, run: string, pool: string): Promise<void> {
  if (await workers.isEmpty(pool))
    await events.emit(run, { type: "notice", text: noWorkerLine(pool) }, `empty/${pool}`);
}
