import * as z from "zod";

export const Assessment = z.object({});
export type Assessment = z.infer<typeof Assessment>;
