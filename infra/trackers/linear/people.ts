import * as z from "zod";

export const USER = "{ name guest app isMe }";

export const User = z.object({ name: z.string(), guest: z.boolean(), app: z.boolean(), isMe: z.boolean() });
export type User = z.infer<typeof User>;

/** A bot, or someone outside the workspace, whose part in an action Linear notes beside the user's. */
export const Outsider = z.object({ name: z.string().nullable() }).nullable();
export type Outsider = z.infer<typeof Outsider>;

/** A full member who acts in person, or the app whose token Waggle has. */
export function isTrusted(user: User | null, ...outsiders: Outsider[]): boolean {
  if (!user) return false;
  return user.app ? user.isMe : !user.guest && !outsiders.some(Boolean);
}
