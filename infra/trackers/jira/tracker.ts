import * as z from "zod";
import type { Issue, IssueDraft, IssueState, IssueStates, IssueText, Mandate, Scope } from "../../../schemas/issue.ts";
import type { Line } from "../line.ts";
import { nextState } from "../next-state.ts";
import type { Tracker } from "../tracker.ts";
import { issuePath, JiraApi } from "./api.ts";
import { putComment, trustedComments } from "./comments.ts";
import { createIssue } from "./create.ts";
import { fetchIssue, issueOf, Status, search } from "./issues.ts";
import { labelledJql } from "./jql.ts";
import { mandateOf } from "./mandate.ts";

const Transitions = z.object({ transitions: z.array(z.object({ id: z.string(), to: Status })) });

/** Jira Cloud. */
export class JiraTracker implements Tracker {
  readonly #api: JiraApi;

  constructor(private readonly line: Line) {
    this.#api = new JiraApi(line);
  }

  async issue(key: string): Promise<IssueText> {
    const issue = issueOf(this.line.site, await fetchIssue(this.#api, key));
    return { ...issue, comments: await trustedComments(this.#api, key) };
  }

  async labelled({ query }: Scope, label: string): Promise<Issue[]> {
    const found = await search(this.#api, labelledJql(query, label));
    // Search may still list an issue that has just been closed.
    return found.map((issue) => issueOf(this.line.site, issue)).filter(({ isOpen }) => isOpen);
  }

  mandate(key: string, label: string): Promise<Mandate> {
    return mandateOf(this.#api, key, label);
  }

  create(project: string, marker: string, draft: IssueDraft): Promise<Issue & { isNew: boolean }> {
    return createIssue(this.#api, project.toUpperCase(), marker, draft);
  }

  comment(key: string, marker: string, text: string): Promise<string> {
    return putComment(this.#api, key, marker, text);
  }

  async move(key: string, state: IssueState, names: Partial<IssueStates> = {}): Promise<void> {
    if (names[state] === "") return;
    const current = (await fetchIssue(this.#api, key)).fields.status;
    const path = `${issuePath(key)}/transitions`;
    const offered = (await this.#api.get(path, Transitions)).transitions.map(({ id, to }) => ({ id, ...to }));
    const next = nextState({ key, current, offered }, state, names[state]);
    if (next) await this.#api.send("POST", path, { transition: { id: next.id } }, z.unknown());
  }
}
