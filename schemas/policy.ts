import * as z from "zod";
import { Age } from "./config-fields.ts";
import { GUARD_LINES } from "./guard-rules.ts";
import { Approval } from "./pipeline.ts";

export const DEFAULT_COVERAGE = 80;

/** The highest first. */
export const RiskTier = z.enum(["critical", "high", "medium", "low"]);
export type RiskTier = z.infer<typeof RiskTier>;

const Globs = z.array(z.string().min(1).max(1000)).max(1000);
const Names = z.array(z.string().min(1).max(80)).max(50);

const TierRules = z
  .strictObject({
    paths: Globs.describe("Globs. A folder stands for all in it, and `!` takes paths out."),
    checks: Names.describe("Checks that must pass, also if they are optional or `onDemand`."),
    reviewers: Names.describe("Roles that must read the delivered commit, whatever the pipeline or `--skip` says."),
    approvals: z.array(Approval).describe("Approvals that it needs, whatever the pipeline says."),
    autoMerge: z.boolean().describe("Whether `merge: auto` holds for it. Default `true`, and `false` for `critical`."),
  })
  .partial();

/** `policy` in `waggle.yaml`. */
export const Policy = z
  .strictObject({
    tiers: z.strictObject({ critical: TierRules, high: TierRules, medium: TierRules, low: TierRules }).partial(),
    docs: z
      .array(
        z.strictObject({
          when: Globs.min(1).describe("If a path among these changes…"),
          update: Globs.min(1).describe("…one among these must change too."),
        }),
      )
      .max(200),
    coverage: z
      .strictObject({
        minimum: z
          .number()
          .min(0)
          .max(100)
          .describe(`The percentage of changed lines to be covered. Default ${DEFAULT_COVERAGE}.`),
        ignore: Globs.describe("Files that need no coverage."),
      })
      .partial(),
    audit: z.boolean().describe("Whether changed dependencies are audited. Default `true`."),
    strict: z.array(z.enum(GUARD_LINES)).describe("Lines of the guard on which `conditional` is `no-go`."),
    evidenceAge: Age.describe("Evidence that is older is stale. Default: only probes go stale."),
  })
  .partial();
export type Policy = z.infer<typeof Policy>;

/** What the policy demands of one change. `paths` are the first of those that give it its tier. */
export const Risk = z.object({
  tier: RiskTier,
  paths: z.array(z.string()),
  checks: z.array(z.string()),
  reviewers: z.array(z.string()),
  approvals: z.array(Approval),
  autoMerge: z.boolean(),
});
export type Risk = z.infer<typeof Risk>;
