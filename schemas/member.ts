import * as z from "zod";

/** Someone who has said that they are on a channel. Reading and sending need no membership. */
export const Member = z.object({
  format: z.literal(1),
  channel: z.string(),
  name: z.string(),
  capabilities: z.string(),
  done: z.boolean(),
  joinedAt: z.string(),
  expiresAt: z.string(),
});
export type Member = z.infer<typeof Member>;

export interface Joining {
  /** Left out, those of a current membership are kept. */
  capabilities?: string;
  ttlSeconds?: number;
}

export const MAX_CAPABILITIES_CHARS = 2000;
