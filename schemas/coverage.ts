import * as z from "zod";

/** By a file's path as the report has it: the lines that can be run, parted into those that were and were not. */
export const Coverage = z.array(z.object({ path: z.string(), hit: z.array(z.number()), missed: z.array(z.number()) }));
export type Coverage = z.infer<typeof Coverage>;
