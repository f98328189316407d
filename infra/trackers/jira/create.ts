import * as z from "zod";
import { TrackerError } from "../../../schemas/failure.ts";
import type { Issue, IssueDraft } from "../../../schemas/issue.ts";
import { sha256Of } from "../../system/files.ts";
import { fittedName, isSame } from "../texts.ts";
import type { JiraApi } from "./api.ts";
import { fetchIssue, issueOf, type JiraIssue, search } from "./issues.ts";
import { literal } from "./jql.ts";
import { adfOf } from "./write-adf.ts";

/** Jira fetches 100 issues at once. */
const KEYS_BEHIND = 20;
const KEYS_AHEAD = 80;

const IssueType = z.object({ id: z.string(), name: z.string(), subtask: z.boolean() });

/** A key that no issue has is not among the errors. */
const Fetched = z.object({
  issues: z.array(z.object({ key: z.string(), fields: z.object({ labels: z.array(z.string()) }) })).default([]),
  issueErrors: z.array(z.unknown()).default([]),
});

/** The marker becomes a label, as Jira searches the properties of issues only for an installed app. */
export async function createIssue(
  api: JiraApi,
  project: string,
  marker: string,
  draft: IssueDraft,
): Promise<Issue & { isNew: boolean }> {
  if (!/^[A-Z]\w*$/.test(project))
    throw new TrackerError("refused", "Set tracker.project in waggle.yaml to a Jira project's key, such as PROJ.");
  const label = `waggle-${sha256Of(marker).slice(0, 16)}`;
  const known = await findMarked(api, project, label);
  if (known) return { ...issueOf(api.line.site, known), isNew: false };
  const fields = {
    project: { key: project },
    issuetype: { id: await typeFor(api, project, draft) },
    summary: fittedName(draft.title),
    description: adfOf(draft.body),
    labels: [...draft.labels.map((name) => fittedName(name).replaceAll(" ", "-")), label],
  };
  const { key } = await api.send("POST", "issue", { fields }, z.object({ key: z.string() }));
  return { ...issueOf(api.line.site, await fetchIssue(api, key)), isNew: true };
}

/** Search lags behind writes, and fetching by key does not. So the keys around the last that search knows are fetched too. */
async function findMarked(api: JiraApi, project: string, label: string): Promise<JiraIssue | undefined> {
  const firstBy = async (rest: string): Promise<JiraIssue | undefined> =>
    (await search(api, `project = ${literal(project)} ${rest}`, { isFirstEnough: true }))[0];
  const newest = await firstBy("ORDER BY key DESC");
  const found = await firstBy(`AND labels = ${literal(label)} ORDER BY key ASC`);
  if (found) return found;
  const first = Math.max(Number(newest?.key.split("-").at(-1) ?? 0) - KEYS_BEHIND, 0) + 1;
  const issueIdsOrKeys = Array.from({ length: KEYS_BEHIND + KEYS_AHEAD }, (_, index) => `${project}-${first + index}`);
  const fetched = await api.send("POST", "issue/bulkfetch", { issueIdsOrKeys, fields: ["labels"] }, Fetched);
  if (fetched.issueErrors.length > 0) throw new TrackerError("passing", `Jira could not list all of ${project}.`);
  const recent = fetched.issues.find(({ fields }) => fields.labels.includes(label));
  return recent && fetchIssue(api, recent.key);
}

async function typeFor(api: JiraApi, project: string, { labels }: IssueDraft): Promise<string> {
  const all = await api.all(`issue/createmeta/${project}/issuetypes`, "issueTypes", IssueType);
  const types = all.filter(({ subtask, name }) => !subtask && !isSame(name, "Epic"));
  const wanted = [...(labels.includes("bug") ? ["Bug"] : []), "Task", "Story"];
  const [type = types[0]] = wanted.flatMap((name) => types.filter((each) => isSame(each.name, name)));
  if (type) return type.id;
  throw new TrackerError("denied", `The token's owner may not create issues in ${project}. Grant that in Jira.`);
}
