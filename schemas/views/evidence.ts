import * as z from "zod";
import { Signed, Statement } from "../statement.ts";
import { Testimony } from "../testimony.ts";

export const Cause = z.enum(["missing", "altered", "unknown-key", "other-commit", "failed", "short", "stale"]);
export type Cause = z.infer<typeof Cause>;

export const Verdict = z.object({
  verified: z.boolean(),
  cause: Cause.nullable(),
  message: z.string(),
  digest: z.string().optional().describe("The SHA-256 of the statement that was judged."),
  key: z.string().optional().describe("The id of its key."),
  testimony: Testimony.optional().describe("What it says."),
});
export type Verdict = z.infer<typeof Verdict>;

export const SignedView = Signed.omit({ envelope: true }).extend({
  status: z.enum(["trusted", "unknown-key", "altered"]).describe("Of the signature. It says nothing of the checks."),
  key: z.string().optional(),
  statement: Statement.optional().describe("Only if a trusted key has signed it."),
});
export type SignedView = z.infer<typeof SignedView>;
