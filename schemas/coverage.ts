import * as z from "zod";

/** Of each file, the lines that can be run, parted into those that were and were not. */
export const Coverage = z.array(
  z.object({
    /** What the report calls it: once for each of its source folders, where it does not say which is meant. */
    names: z.array(z.string()),
    /** The folder of the report, in the repository. */
    near: z.string(),
    hit: z.array(z.number()),
    missed: z.array(z.number()),
  }),
);
export type Coverage = z.infer<typeof Coverage>;
