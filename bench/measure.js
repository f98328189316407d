// What processes use, as Linux reports it.
import { readdirSync, readFileSync } from "node:fs";

const MS_PER_TICK = 10;

/** The proportional set size of a process and all below it. */
export function megabytesOf(pid) {
  return sumBelow(
    pid,
    (each) => Number(readFileSync(`/proc/${each}/smaps_rollup`, "utf8").match(/^Pss:\s+(\d+)/m)[1]) / 1024,
  );
}

/** The processor time of a process and all below it, those that have ended included. */
export function cpuMsOf(pid) {
  const ticksOf = (each) => readFileSync(`/proc/${each}/stat`, "utf8").split(") ")[1].split(" ").slice(11, 15);
  return sumBelow(pid, (each) => ticksOf(each).reduce((sum, ticks) => sum + ticks * MS_PER_TICK, 0));
}

function sumBelow(pid, measure) {
  try {
    const childrenOf = (thread) => readFileSync(`/proc/${pid}/task/${thread}/children`, "utf8").split(" ");
    const children = readdirSync(`/proc/${pid}/task`).flatMap(childrenOf).filter(Boolean);
    return children.reduce((sum, child) => sum + sumBelow(child, measure), measure(pid));
  } catch {
    return 0;
  }
}
