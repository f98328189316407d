import * as z from "zod";

/** What a release is asked to do. */
export const ReleaseOrder = z.object({});

/** How far a release has come. */
export const Release = z.object({});

export const ReleaseEvent = z.object({ type: z.literal("release"), text: z.string() });
