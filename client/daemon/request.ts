import { Checkout } from "../../infra/git/checkout.ts";
import { WAGGLE_AUTHOR } from "../../infra/git/git.ts";
import { digest } from "../../infra/system/files.ts";
import type { Home } from "../../infra/system/home.ts";
import { hostedProject } from "../../infra/trackers/hosted.ts";
import { REPO, repoInEnv } from "../../infra/trackers/references.ts";
import { siteOf } from "../../infra/trackers/sites.ts";
import { DAEMON_DEFAULTS } from "../../schemas/choices.ts";
import { type Project, scopeText, type Watch } from "../../schemas/daemon.ts";
import type { DaemonConfig } from "../../schemas/daemon-config.ts";
import { Refusal } from "../../schemas/failure.ts";
import type { Scope } from "../../schemas/issue.ts";
import { assertPoolName, DEFAULT_POOL, slugFor } from "../../schemas/names.ts";
import { chosenModel } from "../../schemas/provider.ts";
import { Clone, trackersOf } from "../clone.ts";

const LONGEST_QUERY = 4000;

/** What to watch. With none of these, the repository at `cwd`. */
export interface ScopeRequest {
  cwd: string;
  repo?: string;
  org?: string;
  filter?: string;
  jira?: string;
  linear?: string;
}

type Choices = Watch["choices"];

export interface WatchRequest
  extends ScopeRequest,
    Partial<Pick<DaemonConfig, "label" | "interval" | "slots" | "pr" | "patrol" | "selfTune" | "modelTriage">>,
    Choices {
  base?: string;
  pool?: string;
}

/** Flags beat `daemon` in `config.yaml`. The same scope gives the same id, wherever it is asked for. */
export async function planWatch(home: Home, request: WatchRequest): Promise<Watch> {
  const { cwd, org, pool = DEFAULT_POOL, pipeline, budget, maxCalls } = request;
  const model = chosenModel(request, home.env);
  assertPoolName(pool);
  assertOneScope(request);
  const { surroundings } = trackersOf(home);
  const given = Object.entries(request).filter(([key, value]) => key in DAEMON_DEFAULTS && value !== undefined);
  const settings = { ...DAEMON_DEFAULTS, ...surroundings.config.daemon, ...Object.fromEntries(given) };
  const checkout = await Checkout.find(cwd, home.env).catch(() => undefined);
  const author = (await checkout?.describe())?.author ?? WAGGLE_AUTHOR;
  const host = { forgeSite: siteOf("github", surroundings), author };
  const project = org === undefined ? await projectOf(home, request, checkout, host) : undefined;
  const scope = scopeOf(request, project);
  const site = siteOf(scope.tracker, surroundings);
  const id = `daemon_${slugFor(scopeText(scope))}-${digest(site, scopeText(scope).toLowerCase()).slice(0, 6)}`;
  return { id, scope, site, ...host, project, pool, settings, choices: { pipeline, model, budget, maxCalls } };
}

function assertOneScope({ repo, org, filter, jira, linear, base }: WatchRequest): void {
  const named = [org, jira, linear].filter((each) => each !== undefined);
  if (named.length > 1) throw new Refusal("A daemon watches one of --org, --jira and --linear. Start one for each.");
  if ([...named, filter].some((text) => text !== undefined && (!text.trim() || text.length > LONGEST_QUERY)))
    throw new Refusal(`A name, a filter or a query has from 1 to ${LONGEST_QUERY} characters.`);
  if (repo !== undefined && !REPO.test(repo)) throw new Refusal("Write --repo as owner/name.");
  if (org === undefined && filter !== undefined) throw new Refusal("--filter picks among the repositories of --org.");
  if (org !== undefined && (repo ?? base) !== undefined)
    throw new Refusal(
      "With --org, each issue is built on the default branch of its own repository. Leave out --repo and --base.",
    );
}

function scopeOf({ org, filter, jira, linear }: ScopeRequest, project: Project | undefined): Scope {
  if (jira !== undefined) return { tracker: "jira", query: jira };
  if (linear !== undefined) return { tracker: "linear", query: linear };
  return { tracker: "github", repository: project?.destination.repo, organisation: org, filter };
}

/** A clone only says where the repository is. Workers fetch from there, so the clone may go. */
async function projectOf(
  home: Home,
  { repo, base }: WatchRequest,
  checkout: Checkout | undefined,
  host: Pick<Watch, "forgeSite" | "author">,
): Promise<Project> {
  const trackers = trackersOf(home);
  const name = repo ?? (checkout ? undefined : repoInEnv(trackers.surroundings));
  const project = name
    ? await hostedProject(await trackers.forge(), name, host)
    : checkout && (await ofClone(home, checkout));
  if (!project) throw new Refusal("Say what to watch: go to a clone, or pass --repo OWNER/NAME or --org NAME.");
  return { ...project, destination: { ...project.destination, base: base ?? project.destination.base } };
}

async function ofClone(home: Home, checkout: Checkout): Promise<Project> {
  const clone = new Clone(home, checkout);
  const destination = await clone.destination([undefined, await clone.branchOf("HEAD")]);
  return { repository: { ...(await checkout.describe()), host: "", remote: destination.fetchUrl }, destination };
}
