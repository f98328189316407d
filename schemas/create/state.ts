import * as z from "zod";

export const Creation = z.object({});
export type Creation = z.infer<typeof Creation>;
