import type { RunState } from "../../schemas/run-state.ts";
import type { NewRun } from "../config/new-run.ts";
import { blobNames } from "./blobs.ts";
import type { Bus } from "./bus.ts";

/** Stores a new run's texts, and returns its state with references to them. */
export async function storeTexts({ blobs }: Bus, { state: bare, task, charter, store }: NewRun): Promise<RunState> {
  await blobs.put(blobNames.task(bare.id), Buffer.from(task));
  const state = (await store?.(blobs, bare)) ?? bare;
  return charter
    ? { ...state, settings: { ...state.settings, charter: await blobs.putJson(state.id, charter) } }
    : state;
}
