import * as z from "zod";
import { Severity } from "./review.ts";

export const Verdicts = z.object({
  verdicts: z
    .array(
      z.object({
        suspicion: z.int().describe("Its number in your list."),
        verdict: z.enum(["dismissed", "confirmed"]).describe("A confirmed one becomes an issue in the tracker."),
        reason: z
          .string()
          .max(1000)
          .describe("What you saw and, if you confirm it, what to do. It goes into the issue."),
        severity: Severity.optional().describe("Only if the one in your list is wrong for this project."),
      }),
    )
    .max(100)
    .describe("One for each suspicion."),
});
export type Verdicts = z.infer<typeof Verdicts>;
