import * as z from "zod";
import { everyItem } from "../paging.ts";
import { placeOf } from "./api.ts";
import { inlineCommentsOn, type Topic } from "./comments.ts";
import { type InlineComment, isBot } from "./shapes.ts";

const RESOLVE = "mutation ($id: ID!) { resolveReviewThread(input: { threadId: $id }) { thread { id } } }";

/** `databaseId` is the older name. */
const CommentId = z.union([
  z.object({ fullDatabaseId: z.coerce.number() }).transform(({ fullDatabaseId }) => fullDatabaseId),
  z.object({ databaseId: z.number() }).transform(({ databaseId }) => databaseId),
]);
const Thread = z.object({
  id: z.string(),
  isResolved: z.boolean(),
  comments: z.object({ nodes: z.array(CommentId) }),
});
const Review = z.object({ authorCanPushToRepository: z.boolean(), author: z.object({ login: z.string() }).nullable() });

/** The threads are read before their comments, so that a person's latest word is seen. */
export async function resolveBotThreads(topic: Topic, ours: string[]): Promise<number> {
  const open = (await threadsOn(topic)).filter((thread) => !thread.isResolved);
  const comments = open.length ? await inlineCommentsOn(topic) : [];
  const others = comments.filter((comment) => !ours.includes(inlineId(comment.id)));
  let resolved = 0;
  for (const { id, first } of open) {
    const said = others.filter((comment) => threadOf(comment) === first);
    if (!said.length || !said.every(({ user }) => isBot(user))) continue;
    await topic.api.graph(z.unknown(), RESOLVE, { id });
    resolved++;
  }
  return resolved;
}

/** `first` is the id of a thread's first comment, by which REST knows the thread. */
export async function threadsOn(topic: Topic): Promise<{ id: string; isResolved: boolean; first?: number }[]> {
  const fields = "id isResolved comments(first: 1) { nodes { fullDatabaseId } }";
  const threads = await nodesOf(topic, Thread, "reviewThreads", fields);
  return threads.map(({ id, isResolved, comments }) => ({ id, isResolved, first: comments.nodes[0] }));
}

/** The reviewers with write access, which GitHub tells even those who only have a fork. */
export async function reviewersWhoPush(topic: Topic): Promise<string[]> {
  const reviews = await nodesOf(topic, Review, "reviews", "authorCanPushToRepository author { login }");
  return reviews.flatMap(({ author, authorCanPushToRepository }) =>
    author && authorCanPushToRepository ? [author.login] : [],
  );
}

export function threadOf(comment: InlineComment): number {
  return comment.in_reply_to_id ?? comment.id;
}

/** Each kind of remark is numbered on its own. One in the conversation goes by its bare number, as on an issue. */
export function inlineId(id: number): string {
  return `inline-${id}`;
}

async function nodesOf<Node>(topic: Topic, node: z.ZodType<Node>, list: string, fields: string): Promise<Node[]> {
  const query = `query ($owner: String!, $name: String!, $number: Int!, $after: String) {
    repository(owner: $owner, name: $name) { pullRequest(number: $number) {
      ${list}(first: 100, after: $after) { nodes { ${fields} } pageInfo { hasNextPage endCursor } }
    } }
  }`;
  const pageInfo = z.object({ hasNextPage: z.boolean(), endCursor: z.string().nullish() }).optional();
  const shape = z.object({
    repository: z.object({ pullRequest: z.object({ [list]: z.object({ nodes: z.array(node), pageInfo }) }) }),
  });
  return everyItem(topic.api.line, async (after) => {
    const answer = await topic.api.graph(shape, query, { ...placeOf(topic.repo, topic.number), after: after ?? null });
    const page = answer?.repository.pullRequest[list];
    return { items: page?.nodes ?? [], next: page?.pageInfo?.hasNextPage ? page.pageInfo.endCursor : null };
  });
}
