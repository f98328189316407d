import * as z from "zod";
import { paragraphs } from "../../../schemas/text.ts";
import type { ReviewDraft } from "../forge.ts";
import { repoPath } from "./api.ts";
import type { Topic } from "./comments.ts";
import { marked } from "./marker.ts";
import { unless } from "./rejection.ts";
import { Text, User } from "./shapes.ts";

const MOST_INLINE = 50;

const Review = z.object({ user: User, body: Text, html_url: z.string() });

/**
 * It is always a comment. GitHub takes nothing else from a pull request's own author, and an approval could count
 * towards a branch's rules.
 */
export async function putReview(topic: Topic, marker: string, draft: ReviewDraft): Promise<string> {
  const { api, people, repo, number } = topic;
  const path = `${repoPath(repo)}/pulls/${number}/reviews`;
  const findOwn = async () => people.firstOwn(await api.list(Review, `GET ${path}`), marker);
  const post = (inline: ReviewDraft["comments"]) => {
    const rest = draft.comments.filter((comment) => !inline.includes(comment)).map(({ body }) => body);
    return api.call(Review, `POST ${path}`, {
      ...{ commit_id: draft.commit, event: "COMMENT", body: marked(marker, paragraphs(draft.body, ...rest)) },
      comments: inline.map(({ place, body }) => ({ ...place, body: marked(marker, body) })),
    });
  };
  const placed = draft.comments.filter(({ place }) => place).slice(0, MOST_INLINE);
  // One place that GitHub's diff lacks, as in a very large file, has it refuse them all.
  const review = (await findOwn()) ?? (await unless([422], post(placed))) ?? (await findOwn()) ?? (await post([]));
  return review.html_url;
}
