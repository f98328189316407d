import * as z from "zod";

/** A file that the user has asked for with `--out`. `was` is the SHA-256 of what it held then, if it was there. */
export const OutFile = z.object({ path: z.string(), was: z.string().optional() });
export type OutFile = z.infer<typeof OutFile>;
