import { availableParallelism, freemem, totalmem } from "node:os";

/** In a container, its limit. */
export function machineMemory(): number {
  return Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY);
}

export function freeMemory(): number {
  return Math.min(freemem(), process.availableMemory());
}

export function cores(): number {
  return availableParallelism();
}
