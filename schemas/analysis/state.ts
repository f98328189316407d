import * as z from "zod";

export const Analysis = z.object({});
export type Analysis = z.infer<typeof Analysis>;
