import * as z from "zod";
import { Usage } from "../usage.ts";

const Count = z.number();
const Figure = z.number().nullable();

export const Grade = z
  .enum(["elite", "high", "medium", "low"])
  .nullable()
  .describe("Null if the events do not decide.");
export type Grade = z.infer<typeof Grade>;

export const Dora = z.object({
  deployments: z
    .object({ count: Count, unknown: Count, perDay: z.number(), grade: Grade })
    .describe("`count` is of those that succeeded, and `unknown` of those whose result never came."),
  leadTime: z.object({ count: Count, medianMs: Figure, grade: Grade }),
  changeFailureRate: z.object({ count: Count, failed: Count, rate: Figure, grade: Grade }),
  timeToRestore: z
    .object({ count: Count, unrestored: Count, medianMs: Figure, grade: Grade })
    .describe("One that is `unrestored` counts with its time so far."),
});
export type Dora = z.infer<typeof Dora>;

/** Some runs, and some spending. For a role or a model: the runs that it worked in, and its own spending. */
export const Group = z.object({
  runs: z.object({ done: Count, failed: Count, cancelled: Count, open: Count }),
  successRate: Figure.describe("Of the runs that are done or failed, as is `medianRunMs`."),
  medianRunMs: Figure,
  agentMs: z.number(),
  usd: Figure,
  usage: Usage,
  cacheHitRate: Figure,
});
export type Group = z.infer<typeof Group>;

export const NamedGroup = Group.extend({ name: z.string() });
export type NamedGroup = z.infer<typeof NamedGroup>;

export const Rounds = z.object({ total: Count, perRun: Figure });
export type Rounds = z.infer<typeof Rounds>;

/** What `waggle metrics --json` prints. Fields may be added, and are never renamed or removed. `null` is unknown. */
export const Metrics = z.object({
  days: z.number(),
  since: z.string(),
  until: z.string(),
  total: Group,
  byPipeline: z.array(NamedGroup),
  byRole: z.array(NamedGroup),
  byModel: z.array(NamedGroup),
  byDay: z
    .array(NamedGroup)
    .describe("Named by date (UTC), oldest first. A run counts on the day of its last change of status."),
  rounds: z.object({ repair: Rounds, review: Rounds }),
  dora: Dora,
});
export type Metrics = z.infer<typeof Metrics>;
