import { TrackerError } from "../../schemas/failure.ts";
import type { TrackerName } from "../../schemas/issue.ts";
import type { Forge } from "./forge.ts";
import type { Limits, Line } from "./line.ts";
import type { Surroundings } from "./sites.ts";
import type { Tracker } from "./tracker.ts";

const ADAPTERS: Record<TrackerName, () => Promise<new (line: Line) => Tracker>> = {
  github: async () => (await import("./github/tracker.ts")).GitHubTracker,
  jira: async () => (await import("./jira/tracker.ts")).JiraTracker,
  linear: async () => (await import("./linear/tracker.ts")).LinearTracker,
};

/** Opens adapters, which are loaded only then. Given a `site`, it makes sure that this machine's is the same. */
export class Trackers {
  constructor(
    readonly surroundings: Surroundings,
    private readonly limits?: Limits,
  ) {}

  async tracker({ tracker, site }: { tracker: TrackerName; site?: string }): Promise<Tracker> {
    return new (await ADAPTERS[tracker]())(await this.#line(tracker, site));
  }

  async forge(site?: string): Promise<Forge> {
    return new (await import("./github/forge.ts")).GitHubForge(await this.#line("github", site));
  }

  async #line(name: TrackerName, site: string | undefined): Promise<Line> {
    const line = new (await import("./line.ts")).Line(name, this.surroundings, this.limits);
    if (site === undefined || site === line.site) return line;
    throw new TrackerError("denied", `The run needs ${site}, and this worker's ${line.title} is ${line.site}.`);
  }
}
