import * as z from "zod";

export const Spec = z.object({});
export type Spec = z.infer<typeof Spec>;
