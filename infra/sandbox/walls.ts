/**
 * What a host may be unable to give a sandbox, and what that lets a command do. The profile `strict` demands all, and
 * `ci` takes those that there are. No profile does without the user and mount namespaces, which hide the files.
 */
export const WALLS = {
  network: { flags: ["--unshare-net"], without: "every command has the host's whole network, loopback included" },
  pid: {
    flags: ["--unshare-pid", "--as-pid-1"],
    without: "commands can signal your other processes, and can leave processes behind",
  },
  proc: { flags: [], without: "commands see the host's processes and their command lines" },
  ipc: { flags: ["--unshare-ipc"], without: "commands share the host's System V memory and queues" },
  uts: { flags: ["--unshare-uts", "--hostname", "waggle"], without: "commands see the host's name" },
};

export type Wall = keyof typeof WALLS;

export const ALL_WALLS = Object.keys(WALLS) as Wall[];

export function weaknessOf(lacks: Wall[]): string {
  return lacks
    .map((wall) => `without ${wall === "proc" ? "its own /proc" : `its own ${wall} namespace`}, ${WALLS[wall].without}`)
    .join("; ");
}

/** The walls that a sandbox does not start with, each tried by itself. Its own /proc needs its own process ids. */
export async function missingWalls(starts: (lacks: Wall[]) => Promise<boolean>): Promise<Wall[]> {
  const missing: Wall[] = [];
  for (const wall of ALL_WALLS) {
    const tried: Wall[] = wall === "proc" ? ["pid", "proc"] : [wall];
    if (!(await starts(ALL_WALLS.filter((each) => !tried.includes(each))))) missing.push(wall);
  }
  return missing;
}
