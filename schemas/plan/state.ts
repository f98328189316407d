import * as z from "zod";

export const Planning = z.object({});
export type Planning = z.infer<typeof Planning>;
