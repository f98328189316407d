import * as z from "zod";
import type { IssueText } from "../../../schemas/issue.ts";
import { Adf } from "./adf.ts";
import { issuePath, type JiraApi } from "./api.ts";
import { Account, Time } from "./issues.ts";
import { markdownOf } from "./read-adf.ts";
import { teamAmong } from "./team.ts";
import { adfOf } from "./write-adf.ts";

/** The entity property that holds a comment's marker. Readers do not see it, and a quote does not copy it. */
const PROPERTY = "waggle";

const Comment = z.object({
  id: z.string(),
  author: Account,
  updateAuthor: Account,
  body: Adf,
  updated: Time,
  visibility: z.object({}).nullish(),
  jsdPublic: z.boolean().default(true),
  properties: z.array(z.object({ key: z.string(), value: z.unknown() })).default([]),
});
type Comment = z.infer<typeof Comment>;

const Marked = z.object({ marker: z.string() });
const Written = z.object({ id: z.string() });

/** A comment that only some may read is left out, since a task finds its way into a pull request. */
export async function trustedComments(api: JiraApi, key: string, until?: string): Promise<IssueText["comments"]> {
  const comments = await commentsOn(api, key);
  const isTrusted = await teamAmong(
    api,
    key,
    comments.flatMap(({ author, updateAuthor }) => [author, updateAuthor]),
  );
  return comments
    .filter(({ author, updateAuthor }) => isTrusted(author) && isTrusted(updateAuthor ?? author))
    .filter((comment) => !comment.visibility && comment.jsdPublic && markerOf(comment) === undefined)
    .filter(({ updated }) => !until || updated <= until)
    .map(({ author, body }) => ({ author: author?.displayName ?? "someone", body: markdownOf(body) }));
}

export async function putComment(api: JiraApi, key: string, marker: string, text: string): Promise<string> {
  const marked = (await commentsOn(api, key)).filter((comment) => markerOf(comment) === marker);
  const me = marked.length > 0 ? await api.get("myself", z.object({ accountId: z.string() })) : undefined;
  const own = marked.find(({ author }) => author?.accountId === me?.accountId);
  const comment = { body: adfOf(text), properties: [{ key: PROPERTY, value: { marker } }] };
  const path = `${issuePath(key)}/comment${own ? `/${encodeURIComponent(own.id)}` : ""}`;
  return (await api.send(own ? "PUT" : "POST", path, comment, Written)).id;
}

function commentsOn(api: JiraApi, key: string): Promise<Comment[]> {
  return api.all(`${issuePath(key)}/comment`, "comments", Comment, { orderBy: "created", expand: "properties" });
}

function markerOf({ properties }: Comment): string | undefined {
  return Marked.safeParse(properties.find(({ key }) => key === PROPERTY)?.value).data?.marker;
}
