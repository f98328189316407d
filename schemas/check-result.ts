import * as z from "zod";
import { Violation } from "./page.ts";
import { TestReport } from "./test-report.ts";

export const CheckResult = z.object({
  name: z.string(),
  status: z.enum(["passed", "failed", "timeout", "tolerated", "skipped"]),
  commit: z.string(),
  required: z.boolean(),
  builtIn: z.boolean(),
  /** One line for people. */
  detail: z.string(),
  /** The name of a stored `Evidence`. */
  evidence: z.string().optional(),
  tests: z.object({ ran: z.number(), failed: z.number() }).optional(),
  tookMs: z.number().optional(),
  /** It failed, and nothing failed that had not failed on the base. */
  asOnBase: z.boolean().optional(),
  /** It failed only because tests were removed, which a person may allow. */
  onlyRemovals: z.boolean().optional(),
  /** The changed paths that its failure mentions. */
  suspects: z.array(z.string()).optional(),
  /** For evidence: when and in which sandbox it ran, the SHA-256 of its output, and whether it was remembered. */
  at: z.string().optional(),
  sandbox: z.string().optional(),
  outputDigest: z.string().optional(),
  isCached: z.boolean().optional(),
  /** Only a probe has this: the time after which its result says nothing. */
  staleAt: z.string().optional(),
  /** The names of stored PNGs at desktop and phone width, and of a stored `Coverage`. */
  screenshot: z.string().optional(),
  phoneScreenshot: z.string().optional(),
  coverage: z.string().optional(),
  /** Only a page that was scanned has this. */
  violations: z.array(Violation).optional(),
  /** Where the secrets are. `commit` is set for one that only an earlier commit has. */
  secrets: z
    .array(z.object({ kind: z.string(), path: z.string(), line: z.number().optional(), commit: z.string().optional() }))
    .optional(),
});
export type CheckResult = z.infer<typeof CheckResult>;

export const Evidence = z.object({ output: z.string(), tests: TestReport.nullable() });
export type Evidence = z.infer<typeof Evidence>;

/** The command checks on one commit. */
export const CheckRun = z.object({
  checks: z.array(CheckResult),
  /** Paths that the commands made or rewrote. A folder ends with a slash. */
  leftovers: z.array(z.string()),
});
export type CheckRun = z.infer<typeof CheckRun>;
