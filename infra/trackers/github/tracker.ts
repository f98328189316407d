import { TrackerError } from "../../../schemas/failure.ts";
import type { Issue, IssueDraft, IssueState, IssueStates, IssueText, Mandate, Scope } from "../../../schemas/issue.ts";
import { splitKey } from "../../../schemas/issue.ts";
import { oneLine } from "../../../schemas/text.ts";
import type { Line } from "../line.ts";
import { eachPage } from "../paging.ts";
import { fittedName, isSame } from "../texts.ts";
import type { Tracker } from "../tracker.ts";
import { Api, repoPath } from "./api.ts";
import { commentsOn, putComment, type Topic } from "./comments.ts";
import { readIssue, toIssue, toText } from "./issues.ts";
import { labelled } from "./labelled.ts";
import { mandate } from "./mandate.ts";
import { marked } from "./marker.ts";
import { People } from "./people.ts";
import { unless } from "./rejection.ts";
import { ListedIssue } from "./shapes.ts";

const STATE_LABELS: IssueStates = {
  inProgress: "in-progress",
  inReview: "in-review",
  done: "",
  back: "needs-attention",
};

/** GitHub's issues, whose states are labels. */
export class GitHubTracker implements Tracker {
  readonly #api: Api;
  readonly #people: People;

  constructor(line: Line) {
    this.#api = new Api(line);
    this.#people = new People(this.#api);
  }

  async issue(key: string): Promise<IssueText> {
    const topic = this.#topic(key);
    return toText(topic, await readIssue(topic), await commentsOn(topic));
  }

  labelled(scope: Scope, label: string): Promise<Issue[]> {
    return labelled(this.#api, scope, label);
  }

  async mandate(key: string, label: string): Promise<Mandate> {
    return mandate(this.#topic(key), label);
  }

  async create(repo: string, marker: string, draft: IssueDraft): Promise<Issue & { isNew: boolean }> {
    const fields = { title: fittedName(draft.title), body: marked(marker, draft.body), labels: draft.labels };
    const earlier = await this.#findOwn(repo, marker);
    const issue = earlier ?? (await this.#api.call(ListedIssue, `POST ${repoPath(repo)}/issues`, fields));
    return { ...toIssue(this.#api.line.site, issue), isNew: !earlier };
  }

  async comment(key: string, marker: string, text: string): Promise<string> {
    return String(await putComment(this.#topic(key), marker, text));
  }

  async move(key: string, state: IssueState, names: Partial<IssueStates> = {}): Promise<void> {
    const topic = this.#topic(key);
    const path = `${repoPath(topic.repo)}/issues/${topic.number}`;
    const labelOf = (each: IssueState) => names[each] ?? STATE_LABELS[each];
    const ofStates = (Object.keys(STATE_LABELS) as IssueState[]).map(labelOf);
    const wanted = labelOf(state);
    const issue = await readIssue(topic);
    if (wanted && !issue.labels.some((name) => isSame(name, wanted)))
      await this.#api.write(`POST ${path}/labels`, { labels: [wanted] });
    for (const name of issue.labels)
      if (!isSame(name, wanted) && ofStates.some((each) => isSame(name, each)))
        await unless([404], this.#api.write(`DELETE ${path}/labels/{name}`, { name }));
    if (state === "done" && issue.state === "open")
      await this.#api.write(`PATCH ${path}`, { state: "closed", state_reason: "completed" });
  }

  /** By the list of our own issues, as the search lags behind. */
  async #findOwn(repo: string, marker: string): Promise<ListedIssue | undefined> {
    const query = { state: "all", creator: (await this.#people.self()) ?? undefined };
    const reader = this.#api.pageReader(ListedIssue, `GET ${repoPath(repo)}/issues`, query);
    for await (const page of eachPage(this.#api.line, reader)) {
      const issues = page.filter((issue) => !issue.pull_request);
      const own = await this.#people.firstOwn(issues, marker);
      if (own) return own;
    }
    return undefined;
  }

  #topic(key: string): Topic {
    if (!/^[^#]+#\d{1,10}$/.test(key))
      throw new TrackerError("refused", `"${oneLine(key, 100)}" is no issue on GitHub. Write it as owner/name#42.`);
    return { api: this.#api, people: this.#people, ...splitKey(key) };
  }
}
