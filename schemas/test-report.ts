import * as z from "zod";

/** What a test runner said it did. */
export const TestReport = z.object({
  /** Tests that passed or failed, in whatever unit the runner counts on every run. Skipped ones do not count. */
  ran: z.number(),
  /** One name for each failing test, free of times, ordinals and line numbers, so that two runs can be compared. */
  failed: z.array(z.string()),
  /** False when something failed that `failed` does not name: a build, a collection, or an uncounted test. */
  complete: z.boolean(),
});
export type TestReport = z.infer<typeof TestReport>;
