import * as z from "zod";
import { TrackerError } from "../../../schemas/failure.ts";
import type { IssueText } from "../../../schemas/issue.ts";
import { type LinearApi, nodesOf, PAGE_INFO, pageOf } from "./api.ts";
import { isTrusted, Outsider, USER, User } from "./people.ts";
import { fitted, idFor, isChosen } from "./writing.ts";

/** An id may be that of a deleted comment, or of one that was written with another's token. Then the next serves. */
const IDS_A_MARKER = 10;

const ALL = `query Comments($key: String!, $after: String) {
  issue(id: $key) {
    comments(first: 100, after: $after) {
      nodes { id body createdAt editedAt user ${USER} botActor { name } externalUser { name } } ${PAGE_INFO}
    }
  }
}`;
const ISSUE_ID = "query IssueId($key: String!) { issue(id: $key) { id } }";
const FIND = `query Comment($id: ID!) { comments(filter: { id: { eq: $id } }, first: 1) { nodes { user ${USER} } } }`;
const CREATE = "mutation AddComment($input: CommentCreateInput!) { change: commentCreate(input: $input) { success } }";
const UPDATE = `mutation ChangeComment($id: String!, $body: String!) {
  change: commentUpdate(id: $id, input: { body: $body }) { success }
}`;

const Comment = z.object({
  id: z.string(),
  body: z.string(),
  createdAt: z.string(),
  editedAt: z.string().nullable(),
  user: User.nullable(),
  botActor: Outsider,
  externalUser: Outsider,
});
const All = z.object({ issue: z.object({ comments: pageOf(Comment) }) }).transform(({ issue }) => issue.comments);
const Found = z.object({ comments: nodesOf(Comment.pick({ user: true })) }).transform(({ comments }) => comments[0]);

export async function trustedComments(api: LinearApi, key: string, until?: string): Promise<IssueText["comments"]> {
  return (await api.all(ALL, { key }, All))
    .filter(({ id, user, botActor, externalUser }) => !isChosen(id) && isTrusted(user, botActor, externalUser))
    .filter(({ createdAt, editedAt }) => !until || (editedAt ?? createdAt) <= until)
    .sort((one, other) => one.createdAt.localeCompare(other.createdAt))
    .map(({ user, body }) => ({ author: user?.name ?? "someone", body }));
}

export async function putComment(api: LinearApi, key: string, marker: string, text: string): Promise<string> {
  const { issue } = await api.ask(ISSUE_ID, { key }, z.object({ issue: z.object({ id: z.string() }) }));
  const body = fitted(text);
  for (let turn = 0; turn < IDS_A_MARKER; turn++) {
    const id = idFor(issue.id, marker, turn);
    const known = await api.ask(FIND, { id }, Found);
    if (!known && (await api.insert(CREATE, { id, issueId: issue.id, body }))) return id;
    if (!(known ?? (await api.ask(FIND, { id }, Found)))?.user?.isMe) continue;
    await api.change(UPDATE, { id, body });
    return id;
  }
  throw new TrackerError("refused", `Waggle's comment on ${key} was deleted too often to be written again.`);
}
