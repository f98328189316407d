// The memory of agents that have each run a command and edited a file, and wait for their next reply.
import { setTimeout as sleep } from "node:timers/promises";
import { until } from "../test/support/processes.js";
import { range } from "../test/support/rig.js";
import { addWorker, runAtOnce, withLibrary } from "./crew.js";
import { megabytesOf } from "./measure.js";
import { PEERS, WAGGLE } from "./peers.js";
import { within } from "./report.js";
import { EDITED, lineFor, sources, withTrials } from "./trial.js";

/** A hundred of a peer would not fit every machine. What each of these adds is the least that each of a hundred needs. */
const [FILES, AGENTS, PEERS_AT_ONCE] = [500, 100, 8];
const SETTLE_MS = 3000;
const WHOLE = "Waggle, with the worker and both servers";
const further = (name) => `${name}, for each further agent`;

const waiting = [];

function script({ turn }, harness) {
  if (turn === 0) return harness.bash("echo 1");
  if (turn === 1) return harness.edit(EDITED, lineFor(0), lineFor(1));
  return new Promise((resolve) => waiting.push(() => resolve(harness.end())));
}

export async function measure() {
  const samples = await withTrials([WAGGLE], sources(FILES), script, ([{ rig }]) => ofWaggle(rig));
  for (const peer of PEERS)
    Object.assign(samples, await withTrials([peer], sources(FILES), script, ([trial]) => ofPeer(trial)));
  const peers = PEERS.map(({ name }) => name);
  const targets = [within(0.1, samples, WHOLE, peers), within(0.1, samples, further(WAGGLE.name), peers.map(further))];
  return [{ measure: `Memory for each agent, with ${AGENTS} at once`, unit: "MB", samples, targets }];
}

function ofWaggle(rig) {
  return withLibrary(rig, async (waggle, { temporal, nats }) => {
    const pids = [temporal.pid, nats.pid, (await addWorker(rig, "worker", AGENTS)).pid];
    const withAgents = async (count) => {
      const running = runAtOnce(waggle, count);
      const megabytes = await megabytesWith(count, pids);
      await Promise.all([running, releaseAll()]);
      return megabytes;
    };
    const [one, all] = [await withAgents(1), await withAgents(AGENTS)];
    return { [WHOLE]: [all / AGENTS], [further(WAGGLE.name)]: [(all - one) / (AGENTS - 1)] };
  });
}

async function ofPeer(trial) {
  const [children, totals] = [[], []];
  for (const index of range(PEERS_AT_ONCE)) {
    trial.rig.repo.git("reset", "-q", "--hard");
    children.push(trial.start("Change a number"));
    await until("the peer", () => waiting.length > index);
    if (index % (PEERS_AT_ONCE - 1) === 0)
      totals.push(
        await megabytesWith(
          index + 1,
          children.map(({ pid }) => pid),
        ),
      );
  }
  await Promise.all([...children.map(({ ended }) => ended), releaseAll()]);
  return { [trial.name]: [totals[0]], [further(trial.name)]: [(totals[1] - totals[0]) / (PEERS_AT_ONCE - 1)] };
}

async function megabytesWith(count, pids) {
  await until("every agent", () => waiting.length === count, 600_000);
  await sleep(SETTLE_MS);
  return pids.reduce((sum, pid) => sum + megabytesOf(pid), 0);
}

function releaseAll() {
  for (const release of waiting.splice(0)) release();
}
