import { bundlesOf } from "../infra/bus/blobs.ts";
import { RunRepository } from "../infra/git/run-repository.ts";
import { Turns } from "../infra/system/turns.ts";
import type { RunState } from "../schemas/run-state.ts";
import type { Client } from "./client.ts";

/** The change as a patch that `git apply` takes. The user's own diff settings play no part. */
export async function diffOf({ home, bus }: Client, state: RunState): Promise<Buffer> {
  if (state.head === state.base) return Buffer.alloc(0);
  const repository = await RunRepository.open(home, state, bundlesOf(bus.blobs, state.id), new Turns());
  await repository.bring(state.head);
  return repository.git.bytes([
    "-c",
    "core.quotePath=false",
    "diff-tree",
    "-p",
    "-M",
    "--binary",
    state.base,
    state.head,
  ]);
}
