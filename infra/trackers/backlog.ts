import type { Entry, Ranked } from "../../schemas/backlog.ts";
import { repoFor, type Watch } from "../../schemas/daemon.ts";
import { TrackerError } from "../../schemas/failure.ts";
import { type Issue, splitKey } from "../../schemas/issue.ts";
import { linksIn } from "../../schemas/issue-clues.ts";
import { isErrand } from "../../schemas/pipeline-rules.ts";
import { hasEnded, type RunState } from "../../schemas/run-state.ts";
import { type Precedent, precedentOf, scoreOf } from "../../schemas/score.ts";
import { plural } from "../../schemas/text.ts";
import type { Bus } from "../bus/bus.ts";
import type { Tracker } from "./tracker.ts";
import type { Trackers } from "./trackers.ts";

const READ_AT_ONCE = 100;
/** Blockers without the label cost requests. Those that are not looked up count as open. */
const LOOK_UPS = { best: 15, inTurn: 15, once: 100 };
const MOST_PRECEDENTS = 500;

/** The issues that have a daemon's label. */
export class Backlog {
  private constructor(
    private readonly bus: Bus,
    private readonly trackers: Trackers,
    private readonly watch: Watch,
    readonly tracker: Tracker,
    readonly entries: Entry[],
  ) {}

  static async read(bus: Bus, trackers: Trackers, watch: Watch): Promise<Backlog> {
    const tracker = await trackers.tracker({ tracker: watch.scope.tracker, site: watch.site });
    const entries: Entry[] = [];
    for (const issues = await tracker.labelled(watch.scope, watch.settings.label); issues.length; )
      entries.push(...(await Promise.all(issues.splice(0, READ_AT_ONCE).map((issue) => entryOf(bus, issue)))));
    return new Backlog(bus, trackers, watch, tracker, entries);
  }

  /** The highest score first, and then the oldest. A daemon gives the number of its `poll`. */
  async rank(entries: Entry[], poll?: number): Promise<Ranked[]> {
    const [now, waits, precedents] = [Date.now(), this.#waits(), await this.#precedents()];
    const awaited = new Set([...waits.values()].flat());
    const ranked = (closed: Set<string>): Ranked[] =>
      entries
        .map((entry) => {
          const { issue } = entry;
          const named = (waits.get(keyOf(issue)) ?? []).filter((key) => !closed.has(key));
          const blockers = named.length || !issue.blockedBy ? named : [plural(issue.blockedBy, "open issue")];
          const blocksOthers = issue.blocks > 0 || awaited.has(keyOf(issue)) || linksIn(issue, "blocks").length > 0;
          const known = { now, blockers, blocksOthers, precedents: precedents(issue) };
          return { ...entry, ...scoreOf(issue, known), isBlocked: blockers.length > 0 };
        })
        .sort((a, b) => b.score - a.score || Date.parse(a.issue.createdAt) - Date.parse(b.issue.createdAt));
    const first = ranked(new Set());
    const closed = await this.#closedAmong(
      first.flatMap(({ issue }) => waits.get(keyOf(issue)) ?? []),
      poll,
    );
    return closed.size ? ranked(closed) : first;
  }

  /** What each issue waits for, by its own words or by another's. */
  #waits(): Map<string, string[]> {
    const waits = new Map(this.entries.map(({ issue }) => [keyOf(issue), linksIn(issue, "blockedBy")]));
    for (const { issue } of this.entries)
      for (const key of linksIn(issue, "blocks")) waits.get(key)?.push(keyOf(issue));
    return waits;
  }

  async #closedAmong(keys: string[], poll: number | undefined): Promise<Set<string>> {
    const labelled = new Set(this.entries.map(({ issue }) => keyOf(issue)));
    const closed = new Set<string>();
    const unknown = [...new Set(keys)].filter((each) => !labelled.has(each));
    for (const key of toLookUp(unknown, poll)) if (!(await this.#isOpen(key))) closed.add(key);
    return closed;
  }

  /** On GitHub a number may be a pull request's. What does not exist blocks nothing. */
  async #isOpen(key: string): Promise<boolean> {
    const isGitHub = this.watch.scope.tracker === "github";
    try {
      return await this.tracker.issue(isGitHub ? key : key.toUpperCase()).then(
        ({ isOpen }) => isOpen,
        (error) => (isGitHub && error.kind === "refused" ? this.#isOpenPull(key) : Promise.reject(error)),
      );
    } catch (error) {
      if (!(error instanceof TrackerError) || error.isPassing) throw error;
      return error.kind !== "missing";
    }
  }

  async #isOpenPull(key: string): Promise<boolean> {
    const { repo, number } = splitKey(key);
    return (await (await this.trackers.forge(this.watch.site)).pull(repo, number)).state === "open";
  }

  async #precedents(): Promise<(issue: Issue) => Precedent[]> {
    const isJudged = ({ status, pipeline }: RunState): boolean =>
      (status === "done" || status === "failed") && !isErrand(pipeline);
    const runs = (await this.bus.runs.values()).filter(isJudged);
    const byRepo = new Map<string, Precedent[]>();
    for (const run of runs.sort((a, b) => b.createdAt.localeCompare(a.createdAt))) {
      const { project } = this.watch;
      const isOfProject = run.repository.id === project?.repository.id;
      const repo = isOfProject
        ? project?.destination.repo
        : (run.settings.pr?.repo ?? splitKey(run.issue?.key ?? "").repo);
      const known = byRepo.get(repo ?? "") ?? [];
      if (repo && known.length < MOST_PRECEDENTS) byRepo.set(repo, [...known, precedentOf(run)]);
    }
    return ({ key }) => byRepo.get(repoFor(this.watch, key)) ?? [];
  }
}

/** Those that hold up the best issues, and the rest in turn, so that none is open for ever only for not being asked. */
function toLookUp(keys: string[], poll: number | undefined): string[] {
  const { best, inTurn, once } = LOOK_UPS;
  if (poll === undefined) return keys.slice(0, once);
  const rest = keys.slice(best);
  const start = (poll % Math.ceil(rest.length / inTurn || 1)) * inTurn;
  return [...keys.slice(0, best), ...rest.slice(start, start + inTurn)];
}

async function entryOf({ claims, runs }: Bus, issue: Issue): Promise<Entry> {
  const claim = (await claims.get(issue)) ?? {};
  if (claim.settled?.updatedAt === issue.updatedAt) return { issue, claim, status: "settled" };
  const run = claim.run ? await runs.get(claim.run) : undefined;
  return { issue, claim, run, status: run && !hasEnded(run.status) ? "taken" : "queued" };
}

function keyOf({ key }: Issue): string {
  return key.toLowerCase();
}
