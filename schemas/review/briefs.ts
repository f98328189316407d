import * as z from "zod";
import { briefKind } from "../brief-kind.ts";

const findings = z.array(z.string());

export const REVIEW_BRIEFS = [
  /** `since` is the commit that the agent has audited before. */
  briefKind("audit", { since: z.string().optional(), findings }),
  /** As `fix`, for a change that others made on top of `since`. */
  briefKind("mend", { since: z.string(), findings }),
] as const;
