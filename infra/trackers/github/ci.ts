import * as z from "zod";
import type { CiResult } from "../../../schemas/pull-request.ts";
import { paragraphs } from "../../../schemas/text.ts";
import { type Api, repoPath } from "./api.ts";
import { jobLog } from "./job-log.ts";
import { unless } from "./rejection.ts";
import { Text } from "./shapes.ts";

/** For a commit that GitHub has not seen yet, or a server without the endpoint. */
const UNKNOWN = [404, 422];
const CONCLUSIONS: Record<string, CiResult["status"]> = { success: "passed", neutral: "skipped", skipped: "skipped" };
const STATES: Record<string, CiResult["status"]> = { success: "passed", pending: "pending" };

const CheckRun = z.object({
  id: z.number(),
  name: z.string(),
  status: z.string(),
  conclusion: Text,
  html_url: Text,
  details_url: Text,
  app: z.object({ id: z.number().optional(), slug: Text }).nullish(),
  check_suite: z.object({ id: z.number() }).nullish(),
  output: z.object({ title: Text, summary: Text, text: Text, annotations_count: z.number().nullish() }).nullish(),
});
type CheckRun = z.infer<typeof CheckRun>;
const WorkflowRun = z.object({ check_suite_id: z.number().optional(), workflow_id: z.number(), event: z.string() });
const Annotation = z.object({ path: z.string(), start_line: z.number(), message: Text });
const Status = z.object({
  id: z.number().default(0),
  context: z.string(),
  state: z.string(),
  description: Text,
  target_url: Text,
});
type Status = z.infer<typeof Status>;

export async function ciOf(api: Api, repo: string, ref: string): Promise<CiResult[]> {
  const all = (await unless(UNKNOWN, runsOf(api, repo, ref))) ?? [];
  const workflowOf = await workflowsOf(api, repo, ref, all);
  const runs = latest(all, (run) => `${run.app?.id} ${workflowOf(run)} ${run.name}`);
  const statuses = latest((await unless(UNKNOWN, statusesOf(api, repo, ref))) ?? [], (status) => status.context);
  return [...runs.map(fromRun), ...statuses.map(fromStatus)];
}

export async function logOf(api: Api, repo: string, ref: string, result: CiResult): Promise<string> {
  const run = /^check-(\d+)$/.exec(result.id)?.[1];
  const said = await unless(UNKNOWN, run ? logOfRun(api, repo, ref, run) : wordsOfStatus(api, repo, ref, result));
  return said || `${result.name} left no log.`;
}

/**
 * Two jobs of one name are a job and its rerun, or belong to different workflows, where a pass must not hide a failure.
 * If GitHub does not say which, both count.
 */
async function workflowsOf(
  api: Api,
  repo: string,
  head_sha: string,
  runs: CheckRun[],
): Promise<(run: CheckRun) => string> {
  const names = runs.filter(isJob).map(({ name }) => name);
  if (new Set(names).size === names.length) return () => "";
  const listed = api.list(WorkflowRun, `GET ${repoPath(repo)}/actions/runs`, { head_sha });
  const known = (await unless([403, ...UNKNOWN], listed)) ?? [];
  const bySuite = new Map(known.map((each) => [each.check_suite_id, `${each.workflow_id} ${each.event}`]));
  return (run) => (isJob(run) ? (bySuite.get(run.check_suite?.id) ?? `suite ${run.check_suite?.id}`) : "");
}

function isJob({ app }: CheckRun): boolean {
  return app?.slug === "github-actions";
}

function runsOf(api: Api, repo: string, ref: string): Promise<CheckRun[]> {
  return api.list(CheckRun, `GET ${repoPath(repo)}/commits/{ref}/check-runs`, { ref, filter: "latest" });
}

/** A job of Actions has the id of its check run. A run that names no app may be such a job. */
async function logOfRun(api: Api, repo: string, ref: string, id: string): Promise<string> {
  const route = `GET ${repoPath(repo)}/check-runs/${id}`;
  const listed = await unless(UNKNOWN, runsOf(api, repo, ref));
  const run = listed?.find((each) => String(each.id) === id) ?? (await api.call(CheckRun, route));
  const { output } = run;
  const log = (isJob(run) || !run.app) && (await jobLog(api.line, `${repoPath(repo)}/actions/jobs/${id}/logs`));
  if (log && isJob(run)) return log;
  const annotations = output?.annotations_count
    ? await unless([404], api.list(Annotation, `${route}/annotations`))
    : [];
  const notes = (annotations ?? []).map(({ path, start_line, message }) => `${path}:${start_line}: ${message}`);
  return paragraphs(output?.title, output?.summary, output?.text, notes.join("\n"), log);
}

async function wordsOfStatus(api: Api, repo: string, ref: string, { id, name }: CiResult): Promise<string> {
  const status = (await statusesOf(api, repo, ref)).find((each) => fromStatus(each).id === id && each.context === name);
  return paragraphs(status?.description, status?.target_url);
}

/** The combined state is left aside: it is `pending` when there are no statuses. */
function statusesOf(api: Api, repo: string, ref: string): Promise<Status[]> {
  return api.list(Status, `GET ${repoPath(repo)}/commits/{ref}/status`, { ref });
}

function latest<Result extends { id: number }>(results: Result[], nameOf: (result: Result) => string): Result[] {
  const oldestFirst = results.toSorted((one, other) => one.id - other.id);
  return [...new Map(oldestFirst.map((result) => [nameOf(result), result])).values()];
}

function fromRun(run: CheckRun): CiResult {
  const status = run.status === "completed" ? (CONCLUSIONS[run.conclusion] ?? "failed") : "pending";
  return { id: `check-${run.id}`, name: run.name, status, url: run.html_url || run.details_url || null };
}

function fromStatus({ id, context, state, target_url }: Status): CiResult {
  return { id: `status-${id}`, name: context, status: STATES[state] ?? "failed", url: target_url || null };
}
