import { type Api, repoPath } from "./api.ts";
import { marked } from "./marker.ts";
import type { People } from "./people.ts";
import { unless } from "./rejection.ts";
import { Comment, InlineComment } from "./shapes.ts";

/** An issue or a pull request, with the means to ask about it. */
export interface Topic {
  api: Api;
  people: People;
  repo: string;
  number: number;
}

/** Adds a comment to the conversation, or changes our own that has the marker. */
export async function putComment(topic: Topic, marker: string, text: string): Promise<number> {
  const { api, people, repo, number } = topic;
  const body = marked(marker, text);
  const own = await people.firstOwn(await commentsOn(topic), marker);
  if (own && (await update(topic, "issues", own, body))) return own.id;
  return (await api.call(Comment, `POST ${repoPath(repo)}/issues/${number}/comments`, { body })).id;
}

/** The same in a review thread. Nothing if the thread is gone. */
export async function putReply(
  topic: Topic,
  thread: number,
  marker: string,
  text: string,
): Promise<number | undefined> {
  const { api, people, repo, number } = topic;
  const body = marked(marker, text);
  const replies = (await inlineCommentsOn(topic)).filter((comment) => comment.in_reply_to_id === thread);
  const own = await people.firstOwn(replies, marker);
  if (own && (await update(topic, "pulls", own, body))) return own.id;
  const route = `POST ${repoPath(repo)}/pulls/${number}/comments/${thread}/replies`;
  return (await unless([404], api.call(Comment, route, { body })))?.id;
}

export function commentsOn({ api, repo, number }: Topic): Promise<Comment[]> {
  return api.list(Comment, `GET ${repoPath(repo)}/issues/${number}/comments`);
}

export function inlineCommentsOn({ api, repo, number }: Topic): Promise<InlineComment[]> {
  return api.list(InlineComment, `GET ${repoPath(repo)}/pulls/${number}/comments`);
}

/** Returns whether the comment is still there. */
async function update({ api, repo }: Topic, kind: "issues" | "pulls", own: Comment, body: string): Promise<boolean> {
  if (own.body === body) return true;
  const route = `PATCH ${repoPath(repo)}/${kind}/comments/${own.id}`;
  return Boolean(await unless([404], api.call(Comment, route, { body })));
}
