import { bundlesOf } from "../infra/bus/blobs.ts";
import { noteStatements } from "../infra/evidence/stored.ts";
import { Checkout } from "../infra/git/checkout.ts";
import { fetchCommit } from "../infra/git/fetch.ts";
import { RunRepository } from "../infra/git/run-repository.ts";
import { withHolds } from "../infra/system/holds.ts";
import { makeHome } from "../infra/system/home.ts";
import { Turns } from "../infra/system/turns.ts";
import { Refusal } from "../schemas/failure.ts";
import type { RunState } from "../schemas/run-state.ts";
import type { Client } from "./client.ts";

/** With these settings git takes every file for binary, and so writes a patch in ASCII. */
const IN_ASCII = ["-c", "core.quotePath=true", "-c", "diff.default.binary=true"];

/** The change as a patch that `git apply` takes. The user's own diff settings play no part. */
export async function diffOf(client: Client, state: RunState, { inAscii = false } = {}): Promise<Buffer> {
  const { base, head } = state;
  if (head === base) return Buffer.alloc(0);
  return withRepository(client, state, async (repository) => {
    await repository.bring(head);
    const settings = inAscii ? IN_ASCII : ["-c", "core.quotePath=false"];
    return repository.git.bytes([...settings, "diff-tree", "-p", "-M", "--binary", base, head]);
  });
}

/** Puts the run's head on a branch of the clone at `cwd`, with its evidence, and returns the branch. */
export async function fetchRun(client: Client, state: RunState, cwd: string): Promise<string> {
  if (state.head === state.base) throw new Refusal(`${state.id} has no work to fetch.`);
  const checkout = await Checkout.find(cwd, client.home.env);
  if (!(await hasWhole(checkout, state.base))) await bringBase(client, state, checkout);
  const branch = await checkout.deliver(state, bundlesOf(client.bus.blobs, state));
  await noteStatements(checkout.git, client.bus.blobs, state.statements, state.head);
  return branch;
}

/** The base may be a commit that was never pushed. A whole clone that has none of its history is another project's. */
function bringBase(client: Client, state: RunState, checkout: Checkout): Promise<void> {
  return withRepository(client, state, async ({ git, mirror }) => {
    const input = await git.text(["rev-list", state.base]);
    const found = await checkout.git.text(["cat-file", "--batch-check=%(objecttype)"], {
      input,
      env: { GIT_NO_LAZY_FETCH: "1" },
    });
    const isShallow = (await checkout.git.text(["rev-parse", "--is-shallow-repository"])) === "true";
    const mayBeRelated = /^commit$/m.test(found) || isShallow || Boolean(await mirror.shallowCommits());
    if (mayBeRelated) await fetchCommit(checkout.git, mirror.folder, state.base, ["--no-tags"]);
    if (await hasWhole(checkout, state.base)) return;
    throw new Refusal(
      `This clone lacks the run's base, ${state.base}, and what leads up to it. Fetch that commit first.`,
    );
  });
}

/** A fetch from a shallow mirror can leave a commit without its parents. */
async function hasWhole({ git }: Checkout, commit: string): Promise<boolean> {
  return (await git.maybe(["rev-list", "--quiet", commit, "--not", "--all"])) !== undefined;
}

function withRepository<T>(
  { home, bus }: Client,
  state: RunState,
  work: (repository: RunRepository) => Promise<T>,
): Promise<T> {
  makeHome(home);
  return withHolds(home, async (holds) =>
    work(await RunRepository.open({ home, holds, turns: new Turns() }, state, bundlesOf(bus.blobs, state))),
  );
}
