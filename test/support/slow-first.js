import { readFileSync } from "node:fs";
import { BaseSequencer } from "vitest/node";

/** The files that take longest, or mostly wait, in the order in which they start. */
const SLOWEST = [
  /\/runs\/recovery/,
  /\/tracker\/(follow|unattended|daemon)/,
  /\/test\/(fleet|machines)\//,
  /\/test\/wide\//,
  /\/test\/swarm\//,
];

/** Starts long files first, so that none is left to run alone at the end. A fresh clone has no timings to go by. */
export class SlowFirst extends BaseSequencer {
  async sort(files) {
    const weighed = files.map((file) => ({ file, ...weigh(file.moduleId) }));
    return weighed.sort((a, b) => a.rank - b.rank || b.size - a.size).map(({ file }) => file);
  }
}

function weigh(path) {
  const source = readFileSync(path, "utf8");
  const reasons = [...SLOWEST.map((pattern) => pattern.test(path)), source.includes("useWorld("), true];
  return { rank: reasons.indexOf(true), size: source.length };
}
