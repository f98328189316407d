import type { RunState } from "../../schemas/run-state.ts";
import type { NewRun } from "../config/new-run.ts";
import { blobNames } from "./blobs.ts";
import type { Bus } from "./bus.ts";

/** Stores a new run's texts, and returns its state with references to them. */
export async function storeTexts({ blobs }: Bus, { state, task, charter }: NewRun): Promise<RunState> {
  await blobs.put(blobNames.task(state.id), Buffer.from(task));
  return charter
    ? { ...state, settings: { ...state.settings, charter: await blobs.putJson(state.id, charter) } }
    : state;
}
