import { existsSync, mkdirSync } from "node:fs";
import { join } from "node:path";
import { Refusal } from "../../schemas/failure.ts";
import type { SandboxProfile } from "../../schemas/network.ts";
import type { Home } from "../system/home.ts";
import { launch } from "../system/launcher.ts";
import { findProgram } from "../system/programs.ts";
import { withScratch } from "../system/scratch.ts";
import { argumentsFor } from "./bubblewrap-arguments.ts";
import type { Confiner } from "./sandbox.ts";
import { ALL_WALLS, missingWalls, type Wall, weaknessOf } from "./walls.ts";
import { limitsOf } from "./watchdog.ts";

const START_TIMEOUT_MS = 60_000;

interface Way {
  bwrap: string;
  overlays: boolean;
  lacks: Wall[];
}

export async function openBubblewrap(
  home: Home,
  profile: SandboxProfile,
  say: (text: string) => void,
): Promise<Confiner> {
  // An older one that is installed still confines; it only lacks overlays.
  const found = await findProgram("bwrap", home, say).catch((error) => {
    if (home.env.WAGGLE_BWRAP_BIN || !existsSync("/usr/bin/bwrap")) throw error;
    return "/usr/bin/bwrap";
  });
  // AppArmor may allow user namespaces to the system's copy alone.
  const candidates = [found, ...(home.env.WAGGLE_BWRAP_BIN ? [] : ["/usr/bin/bwrap"])];
  const { bwrap, overlays, lacks } = await bestWay(candidates, home);
  if (profile === "strict" && lacks.length) {
    throw new Refusal(
      `This host does not allow all of the profile "strict".\nPut "sandboxProfile: ci" in ${home.config} to keep every ` +
        `other wall. Then, ${weaknessOf(lacks)}. To allow it all in a container, see docs/sandbox.md.`,
    );
  }
  return {
    kind: "bubblewrap",
    profile: lacks.length ? `${profile} without ${lacks.join(", ")}` : profile,
    lacks,
    enforces: lacks.includes("network") ? [] : ["none", "allowlist"],
    relocates: true,
    overlays,
    wrap: async (command, confinement) => [bwrap, ...argumentsFor(confinement, lacks), "--", ...command],
  };
}

/** Walls matter more than overlays, which fail where the home is itself on one. */
async function bestWay(candidates: string[], home: Home): Promise<Way> {
  let complaint = "";
  const starts = async (way: Way): Promise<boolean> => {
    complaint = await complaintOf(way, home);
    return !complaint;
  };
  const withLacks = async (bwrap: string, lacks: Wall[]): Promise<Way | undefined> => {
    for (const overlays of [true, false])
      if (await starts({ bwrap, overlays, lacks })) return { bwrap, overlays, lacks };
    return undefined;
  };
  for (const bwrap of candidates.filter(existsSync)) {
    const way = await withLacks(bwrap, []);
    if (way) return way;
  }
  for (const bwrap of candidates.filter(existsSync)) {
    const startsWithout = (lacks: Wall[]): Promise<boolean> => starts({ bwrap, overlays: false, lacks });
    const way = (await startsWithout(ALL_WALLS)) && (await withLacks(bwrap, await missingWalls(startsWithout)));
    if (way) return way;
  }
  throw new Refusal(
    `${complaint}\nbubblewrap needs unprivileged user namespaces. On Ubuntu 24.04 and later, allow them to ` +
      `${candidates[0]} with an AppArmor profile; in a container, allow them in its seccomp and AppArmor settings. ` +
      "Both are in docs/sandbox.md.",
  );
}

/** Why a sandbox does not start in this way, or "". */
function complaintOf({ bwrap, overlays, lacks }: Way, home: Home): Promise<string> {
  return withScratch(home, async (scratch) => {
    const [lower, upper] = [join(scratch, "lower"), join(scratch, "upper")];
    for (const folder of [lower, upper]) mkdirSync(folder);
    const places = [{ source: upper, target: "/probe", writable: true, layers: overlays ? [lower] : [] }];
    const confinement = { places, readable: [], hidden: [], network: false, env: {}, scratch, limits: limitsOf({}) };
    const args = [...argumentsFor(confinement, lacks), "/bin/sh", "-c", "echo > /probe/file"];
    const { error, stderr } = await launch({ file: bwrap, args, env: home.env, timeoutMs: START_TIMEOUT_MS });
    if (!error && existsSync(join(upper, "file"))) return "";
    return stderr.toString().trim() || `${bwrap} did not run the command.`;
  });
}
