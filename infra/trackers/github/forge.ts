import * as z from "zod";
import type { CiResult, Deployment, Pull, Remark } from "../../../schemas/pull-request.ts";
import type { Forge, Hosted, PullDraft, ReviewDraft } from "../forge.ts";
import type { Line } from "../line.ts";
import { alertsOf } from "./alerts.ts";
import { Api, repoPath } from "./api.ts";
import { ciOf, logOf } from "./ci.ts";
import { putComment, putReply, type Topic } from "./comments.ts";
import { deploymentOf } from "./deployments.ts";
import { feedbackOn } from "./feedback.ts";
import { watchable } from "./labelled.ts";
import { fitted } from "./marker.ts";
import { People } from "./people.ts";
import { mergePull, openPull, readPull } from "./pulls.ts";
import { unless } from "./rejection.ts";
import { putReview } from "./reviews.ts";
import { inlineId, resolveBotThreads } from "./threads.ts";

const Repository = z.object({
  full_name: z.string(),
  default_branch: z.string(),
  clone_url: z.string(),
  archived: z.boolean().optional(),
  permissions: z.object({ pull: z.boolean(), push: z.boolean() }).nullish(),
  parent: z.object({ full_name: z.string() }).nullish(),
});
const Comparison = z.object({ behind_by: z.number() });

/** GitHub's pull requests, and what happens to them. */
export class GitHubForge implements Forge {
  readonly #api: Api;
  readonly #people: People;

  constructor(line: Line) {
    this.#api = new Api(line);
    this.#people = new People(this.#api);
  }

  async repository(repo: string): Promise<Hosted> {
    const found = await this.#api.call(Repository, `GET ${repoPath(repo)}`);
    // An app's token is told of no permissions, or that it may not even read what it has just read.
    const mayPush = !found.permissions?.pull || found.permissions.push;
    return {
      repo: found.full_name,
      defaultBranch: found.default_branch,
      cloneUrl: found.clone_url,
      mayPush: mayPush && !found.archived,
      parent: found.parent?.full_name ?? null,
    };
  }

  repositories(owner: string, filter?: string): Promise<string[]> {
    return watchable(this.#api, owner, filter);
  }

  openPull(repo: string, draft: PullDraft): Promise<Pull> {
    return openPull(this.#api, repo, draft);
  }

  pull(repo: string, number: number): Promise<Pull> {
    return readPull(this.#api, repo, number);
  }

  async describePull(repo: string, number: number, body: string): Promise<void> {
    await this.#api.write(`PATCH ${repoPath(repo)}/pulls/${number}`, { body: fitted(body) });
  }

  async isBehind(repo: string, base: string, commit: string): Promise<boolean | null> {
    const query = { basehead: `${base}...${commit}`, per_page: 1 };
    const comparison = await unless(
      [404, 422],
      this.#api.call(Comparison, `GET ${repoPath(repo)}/compare/{basehead}`, query),
    );
    return comparison ? comparison.behind_by > 0 : null;
  }

  ci(repo: string, commit: string): Promise<CiResult[]> {
    return ciOf(this.#api, repo, commit);
  }

  logOf(repo: string, commit: string, result: CiResult): Promise<string> {
    return logOf(this.#api, repo, commit, result);
  }

  feedback(repo: string, number: number): ReturnType<Forge["feedback"]> {
    return feedbackOn(this.#topic(repo, number));
  }

  async reply(repo: string, number: number, to: Pick<Remark, "thread">, marker: string, text: string): Promise<string> {
    const topic = this.#topic(repo, number);
    const inThread = to.thread && (await putReply(topic, to.thread, marker, text));
    return inThread ? inlineId(inThread) : String(await putComment(topic, marker, text));
  }

  review(repo: string, number: number, marker: string, draft: ReviewDraft): Promise<string> {
    return putReview(this.#topic(repo, number), marker, draft);
  }

  async requestReview(repo: string, number: number, login: string): Promise<boolean> {
    const route = `POST ${repoPath(repo)}/pulls/${number}/requested_reviewers`;
    return Boolean(await unless([403, 404, 422], this.#api.call(z.object({}), route, { reviewers: [login] })));
  }

  resolveBotThreads(repo: string, number: number, ours: string[]): Promise<number> {
    return resolveBotThreads(this.#topic(repo, number), ours);
  }

  merge(repo: string, number: number, commit: string): ReturnType<Forge["merge"]> {
    return mergePull(this.#api, repo, number, commit);
  }

  deployment(repo: string, commit: string, environment: string): Promise<Deployment> {
    return deploymentOf(this.#api, repo, commit, environment);
  }

  alerts(repo: string): ReturnType<Forge["alerts"]> {
    return alertsOf(this.#api, repo);
  }

  #topic(repo: string, number: number): Topic {
    return { api: this.#api, people: this.#people, repo, number };
  }
}
