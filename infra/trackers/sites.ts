import { Refusal, TrackerError } from "../../schemas/failure.ts";
import type { HomeConfig } from "../../schemas/home-config.ts";
import type { TrackerName } from "../../schemas/issue.ts";
import type { Variables } from "../../schemas/provider.ts";
import { knownSecrets } from "../secrets/known.ts";
import { launch } from "../system/launcher.ts";

const COMMAND_MS = 30_000;

export const TRACKER_TITLES: Record<TrackerName, string> = { github: "GitHub", jira: "Jira", linear: "Linear" };

const TOKEN_VARIABLES: Record<TrackerName, string[]> = {
  github: ["GH_TOKEN", "GITHUB_TOKEN"],
  jira: ["JIRA_API_TOKEN"],
  linear: ["LINEAR_API_KEY"],
};

/** Whoever runs the worker says where the trackers are, and with which tokens. */
export interface Surroundings {
  env: Variables;
  config: HomeConfig;
}

/** The address of a tracker's API, with no slash at its end. */
export function siteOf(name: TrackerName, { env, config }: Surroundings): string {
  const site = {
    github: env.GITHUB_API_URL || config.github?.apiUrl || "https://api.github.com",
    jira: env.JIRA_BASE_URL || config.jira?.url,
    linear: env.LINEAR_API_URL || config.linear?.apiUrl || "https://api.linear.app/graphql",
  }[name]?.trim();
  if (!site) throw new Refusal("Waggle does not know your Jira. Set JIRA_BASE_URL, JIRA_EMAIL and JIRA_API_TOKEN.");
  if (!/^https?:\/\/[^@]+$/i.test(site) || !URL.canParse(site))
    throw new Refusal(`The address of ${TRACKER_TITLES[name]} has to be a URL, with no password in it.`);
  return site.replace(/\/+$/, "");
}

/** The host of a GitHub's pages and repositories. */
export function githubHost(site: string): string {
  const { host, pathname } = new URL(site);
  return pathname === "/" ? host.replace(/^api\./, "") : host;
}

export function hasToken(name: TrackerName, { env, config }: Surroundings): boolean {
  return Boolean(config[name]?.tokenCommand || tokenIn(name, env));
}

/** Read anew at each call, as a token may expire. */
export async function tokenOf(name: TrackerName, { env, config }: Surroundings): Promise<string> {
  const command = config[name]?.tokenCommand;
  const token = command ? await printedBy(command, env) : tokenIn(name, env);
  knownSecrets.add(token ? [token] : []);
  if (token && /^[!-~]+$/.test(token)) return token;
  const fix = command
    ? `${name}.tokenCommand in config.yaml failed, or printed something else.`
    : `Set ${TOKEN_VARIABLES[name][0]}, or ${name}.tokenCommand in config.yaml.`;
  throw new TrackerError("denied", `No token for ${TRACKER_TITLES[name]} was found. ${fix}`);
}

/** The variables that make one worker's access to trackers differ from another's. None if there is no token. */
export function trackerVariables(surroundings: Surroundings): [string, string | undefined][] {
  const names = Object.keys(TOKEN_VARIABLES) as TrackerName[];
  if (!names.some((name) => hasToken(name, surroundings))) return [];
  const addresses = ["GITHUB_API_URL", "JIRA_BASE_URL", "JIRA_EMAIL", "LINEAR_API_URL"];
  return [...Object.values(TOKEN_VARIABLES).flat(), ...addresses].map((name) => [name, surroundings.env[name]]);
}

function tokenIn(name: TrackerName, env: Variables): string | undefined {
  return TOKEN_VARIABLES[name].map((variable) => env[variable]?.trim()).find(Boolean);
}

async function printedBy(command: string, env: Variables): Promise<string> {
  const job = { file: "/bin/sh", args: ["-c", command], env, timeoutMs: COMMAND_MS };
  const { stdout, error } = await launch(job);
  return error ? "" : stdout.toString().trim();
}
