import { noteStatements } from "../infra/evidence/stored.ts";
import { Checkout } from "../infra/git/checkout.ts";
import { isOnThisMachine } from "../infra/git/mirror.ts";
import { SETBACKS } from "../schemas/batch/progress.ts";
import { messageOf } from "../schemas/failure.ts";
import { isErrand, isMechanical } from "../schemas/pipeline-rules.ts";
import type { RunState } from "../schemas/run-state.ts";
import type { Client } from "./client.ts";
import { fetchRun } from "./commits.ts";

export interface AtHome {
  /** As it is on this machine. */
  state: RunState;
  /** The run is done, but what it has made could not be put in its place. The user has been told how to. */
  isStranded: boolean;
}

/** What every wait ends with: the run's branch, and what an errand makes, such as an `--out` file or a new project. */
export async function bringHome(client: Client, reached: RunState): Promise<AtHome> {
  const state = await bringBranchHome(client, reached);
  const product = isErrand(state.pipeline) ? (await import("./products.ts")).productOf(state) : undefined;
  const hasFailed = (await product?.bringHome?.(client, state)) === false;
  return { state, isStranded: hasFailed && state.status === "done" };
}

/** Makes the branch that no worker could, if the run was started on this machine. Returns the state as it is here. */
export async function bringBranchHome(client: Client, state: RunState): Promise<RunState> {
  const { delivered, repository } = state;
  if (isMechanical(state.pipeline)) await noteAtHome(client, state);
  await bringSetbacksHome(client, state);
  if (!delivered?.needsFetch || !isOnThisMachine(repository)) return state;
  try {
    const branch = await fetchRun(client, { ...state, head: delivered.commit }, repository.path);
    return { ...state, delivered: { branch, commit: delivered.commit } };
  } catch (error) {
    client.say(`Cannot make the branch in ${repository.path}: ${messageOf(error)}`);
    return state;
  }
}

/** A task that did not ship has no branch but its own. */
async function bringSetbacksHome(client: Client, { batch, repository }: RunState): Promise<void> {
  if (!repository.host || !isOnThisMachine(repository)) return;
  for (const { status, runs } of batch?.tasks ?? []) {
    const id = SETBACKS.includes(status) && runs.at(-1);
    const child = id && (await client.bus.runs.get(id));
    if (child) await bringBranchHome(client, child);
  }
}

/** What a build or a release has signed belongs in the note of its commit, which no worker may have reached. */
async function noteAtHome({ home, bus, say }: Client, { repository, statements, head }: RunState): Promise<void> {
  if (!repository.host || !isOnThisMachine(repository) || statements.every(({ kind }) => kind === "run")) return;
  try {
    await noteStatements((await Checkout.find(repository.path, home.env)).git, bus.blobs, statements, head);
  } catch (error) {
    say(`Cannot add the evidence to ${repository.path}: ${messageOf(error)}`);
  }
}
