import * as z from "zod";

export const StageName = z.enum(["intake", "implement", "verify", "deliver"]);
export type StageName = z.infer<typeof StageName>;

export const PIPELINES: Record<string, StageName[]> = {
  fast: ["intake", "implement", "verify", "deliver"],
};
