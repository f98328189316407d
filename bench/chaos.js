// The long chaos run. Usage: node bench/chaos.js [RUNS] [KILLS] [SEED]
import { cpus } from "node:os";
import { chaos } from "../test/support/chaos.js";
import { median } from "../test/support/rig.js";

const [runs = 200, kills = 50, seed = 1] = process.argv.slice(2).map(Number);
const began = Date.now();
const result = await chaos({ runs, kills, seed, say: console.error });

const countOf = (kind) => result.kills.filter((kill) => kill.kind === kind && kill.wasAlive).length;
const spread = (takeovers) => {
  const seconds = takeovers.map(({ ms }) => ms / 1000);
  return `${seconds.length}, median ${median(seconds)?.toFixed(1)} s, longest ${Math.max(...seconds).toFixed(1)} s`;
};
console.log(`seed ${seed}, ${cpus().length} cores, Node ${process.version}, ${Math.round((Date.now() - began) / 1000)} s
runs: ${result.runs}
kills: ${countOf("worker")} of a worker, ${countOf("temporal")} of Temporal, ${countOf("nats")} of NATS
requests: ${result.requests}, of which ${result.journaled} journaled and ${result.repeated} repeats
takeovers: ${spread(result.takeovers)}
takeovers that met no other kill: ${spread(result.takeovers.filter(({ isAlone }) => isAlone))}`);
for (const [name, found] of Object.entries(result.faults)) {
  console.log(`${name}: ${found.length ?? found}`, ...(found.slice?.(0, 10) ?? []));
  if (found.length ?? found) process.exitCode = 1;
}
