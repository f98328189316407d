import * as z from "zod";

/** GitHub has null for an empty text. */
export const Text = z
  .string()
  .nullish()
  .transform((text) => text ?? "");

/** In milliseconds since 1970. */
export const Time = z.string().transform(Date.parse).pipe(z.number());

/** Null once the account is deleted. */
export const User = z.object({ login: z.string(), type: z.string().optional() }).nullish();
export type User = z.infer<typeof User>;

export const Comment = z.object({
  id: z.number(),
  user: User,
  body: Text,
  html_url: z.string(),
  created_at: Time,
  updated_at: Time,
});
export type Comment = z.infer<typeof Comment>;

export const InlineComment = Comment.extend({
  path: z.string(),
  line: z.number().nullish(),
  original_line: z.number().nullish(),
  original_commit_id: z.string(),
  in_reply_to_id: z.number().nullish(),
  pull_request_review_id: z.number().nullish(),
});
export type InlineComment = z.infer<typeof InlineComment>;

export const ListedIssue = z.object({
  number: z.number(),
  title: z.string(),
  body: Text,
  user: User,
  state: z.string(),
  labels: z.array(z.union([z.object({ name: z.string() }).transform(({ name }) => name), z.string()])),
  html_url: z.string(),
  repository_url: z.string(),
  created_at: z.string(),
  updated_at: z.string(),
  pull_request: z.object({}).nullish(),
  issue_dependencies_summary: z.object({ blocked_by: z.number(), blocking: z.number() }).nullish(),
});
export type ListedIssue = z.infer<typeof ListedIssue>;

export function isBot(user: User): boolean {
  return user?.type === "Bot" || Boolean(user?.login.endsWith("[bot]"));
}
