import type { Confinement } from "./sandbox.ts";

/** What bubblewrap is told, after all else, for a sandbox in which an image builder confines its own commands. */
export function nestingArguments(_confinement: Confinement): string[] {
  return [];
}
