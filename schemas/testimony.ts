import * as z from "zod";
import { CheckResult } from "./check-result.ts";
import { Finding } from "./finding.ts";
import { Guard } from "./guard.ts";
import { Given } from "./pipeline.ts";
import { Policy } from "./policy.ts";
import { Signed } from "./statement.ts";

/** The type of a run's statement. It is a name, and nothing is served there. */
export const RUN_PREDICATE = "urn:waggle:evidence:run:v1";

/** The predicate of a run's statement. Fields may be added, and are never renamed or removed. */
export const Testimony = z.object({
  run: z.object({ id: z.string(), attempt: z.number(), pipeline: z.string(), waggle: z.string() }),
  at: z.string(),
  /** `reason` is the code with which it has failed or was cancelled. */
  outcome: z.object({ status: z.enum(["done", "failed", "cancelled"]), reason: z.string().optional() }),
  task: z.object({ sha256: z.string() }).nullable(),
  /** `paths` is null if there are too many to list. `dir` is the folder that the run was started in. */
  change: z.object({ base: z.string(), dir: z.string(), paths: z.array(z.string()).nullable() }),
  /** The rules are kept as they were written, and read again only for what this version knows of them. */
  policy: z.object({
    tier: z.string(),
    rules: z.custom<Policy>((value) => Policy.loose().safeParse(value).success),
    secrets: z.object({ rules: z.array(z.string()), allow: z.array(z.string()) }),
  }),
  checks: z.array(
    CheckResult.pick({
      name: true,
      status: true,
      required: true,
      builtIn: true,
      tests: true,
      at: true,
      staleAt: true,
    }).extend({
      command: z.string().optional(),
      /** The SHA-256 of all that says how it is run and judged. */
      definition: z.string().optional(),
      output: z.object({ sha256: z.string() }).optional(),
      screenshot: z.object({ sha256: z.string() }).optional(),
      sandbox: z.string().optional(),
      cache: z.enum(["hit", "miss"]),
    }),
  ),
  guard: Guard.nullable(),
  /** Each reviewer's last review, and the commit that it read. */
  reviews: z.array(z.object({ role: z.string(), agent: z.string(), commit: z.string() })),
  findings: z.array(Finding.pick({ id: true, title: true, severity: true, status: true, kind: true })),
  approvals: z.array(Given),
  models: z.array(z.string()),
  cost: z.object({ calls: z.number(), inputTokens: z.number(), outputTokens: z.number(), usd: z.number().nullable() }),
  links: z.array(z.object({ kind: Signed.shape.kind, digest: z.object({ sha256: z.string() }) })),
});
export type Testimony = z.infer<typeof Testimony>;
