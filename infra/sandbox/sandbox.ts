import { Refusal } from "../../schemas/failure.ts";
import type { HomeConfig } from "../../schemas/home-config.ts";
import type { Network } from "../../schemas/network.ts";
import type { Home } from "../system/home.ts";
import { openBubblewrap } from "./bubblewrap.ts";
import { openSeatbelt } from "./seatbelt.ts";
import type { Wall } from "./walls.ts";
import { type SandboxLimits, Watchdog } from "./watchdog.ts";

export type CommandLine = [string, ...string[]];

export interface Sandbox {
  kind: "bubblewrap" | "seatbelt" | "none";
  /** As evidence names it: `strict`, `ci`, `ci without network, proc`, `seatbelt` or `none`. */
  profile: string;
  /** The walls that bubblewrap does without, under the profile `ci`. */
  lacks: Wall[];
  /** Asked for any other network, it has the host's. */
  enforces: Network[];
  /** Whether a place appears inside at its `target`. If not, it is at its `source`. */
  relocates: boolean;
  /** Whether a place can have `layers`. */
  overlays: boolean;
  watchdog: Watchdog;
  wrap(command: CommandLine, confinement: Confinement): Promise<CommandLine>;
}

/** A file or folder of the host that is there inside. */
export interface Place {
  source: string;
  target: string;
  writable?: boolean;
  /** Folders that show through from underneath, lowest first. They are never written to. */
  layers?: string[];
}

export interface Confinement {
  places: Place[];
  /** Toolchains and settings, which appear where they are on the host. */
  readable: string[];
  /** Never visible, even inside something readable. */
  hidden: string[];
  /** It shares the host's network. */
  network: boolean;
  /** Packages are installed in it, so it has the system's settings for that. */
  installs?: boolean;
  /** An image builder runs in it. */
  nests?: boolean;
  limits: SandboxLimits;
  /** Waggle's own. The programs that make the sandbox have these too, and they run on the host. */
  env: Record<string, string>;
  /** A repository's, which may be such as `LD_PRELOAD`. They are set only inside. */
  given?: Record<string, string>;
  /** A folder that is not visible inside, for the sandbox's own files. */
  scratch: string;
}

export type Confiner = Omit<Sandbox, "watchdog">;

const NO_SANDBOX: Confiner = {
  kind: "none",
  profile: "none",
  lacks: [],
  enforces: [],
  relocates: false,
  overlays: false,
  wrap: async (command) => command,
};

/** Returns a sandbox that has been seen to start, or refuses with the fix. */
export async function openSandbox(home: Home, config: HomeConfig, say: (text: string) => void): Promise<Sandbox> {
  return { ...(await openConfiner(home, config, say)), watchdog: new Watchdog() };
}

async function openConfiner(home: Home, config: HomeConfig, say: (text: string) => void): Promise<Confiner> {
  if (config.sandbox === "none") return NO_SANDBOX;
  try {
    if (process.platform === "linux") return await openBubblewrap(home, config.sandboxProfile ?? "strict", say);
    if (process.platform === "darwin") return await openSeatbelt(home);
    throw new Refusal(`There is none for ${process.platform}. On Windows, use WSL 2.`);
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    throw new Refusal(
      `The sandbox cannot start. ${error.message}\n` +
        `To run repository code and agents' commands with your own rights, put "sandbox: none" in ${home.config}.`,
    );
  }
}
