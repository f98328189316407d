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

/** Throws if the process itself is gone. Its threads and children may end at any moment. */
function sumBelow(pid, measure) {
  const childrenOf = (thread) => unlessGone(() => readFileSync(`/proc/${pid}/task/${thread}/children`, "utf8"), "");
  const children = readdirSync(`/proc/${pid}/task`).flatMap((thread) => childrenOf(thread).match(/\d+/g) ?? []);
  return children.reduce((sum, child) => sum + unlessGone(() => sumBelow(child, measure), 0), measure(pid));
}

function unlessGone(read, otherwise) {
  try {
    return read();
  } catch {
    return otherwise;
  }
}
