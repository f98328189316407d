import * as z from "zod";
import { OutFile } from "../out-file.ts";
import { DEPTH_NAMES, PERSPECTIVES } from "./perspectives.ts";
import { Level } from "./results.ts";

export const PerspectiveName = z.enum(PERSPECTIVES);

/** The names of stored results. */
const ByPerspective = z.partialRecord(PerspectiveName, z.string());

/** What a round is for, or that there is to be no other. `by` is absent where the depth alone has decided. */
export const Move = z.object({
  kind: z.enum(["examine", "challenge", "deepen", "redirect", "ask", "finish"]),
  words: z.string().optional(),
  by: z.enum(["person", "yes"]).optional(),
});
export type Move = z.infer<typeof Move>;

/** `views` has what each analyst handed in. One that failed has none, and takes no part in later rounds. */
export const Round = z.object({ move: Move, views: ByPerspective, joined: z.array(PerspectiveName).optional() });
export type Round = z.infer<typeof Round>;

export const Analysis = z.object({
  depth: z.enum(DEPTH_NAMES),
  perspectives: z.array(PerspectiveName),
  /** A person named them. */
  isFocused: z.boolean(),
  /** Progress is to be reported against `PROJECT.md`. */
  hasGoals: z.boolean().optional(),
  out: z.array(OutFile).optional(),
  notes: ByPerspective,
  /** Those that are over. In the first each analyst works alone, and the rest are the discussion. */
  rounds: z.array(Round),
  /** What has been decided since the last of them. */
  move: Move.optional(),
  /** The name of the stored `Conclusions`, as they stood after the last round or the synthesis. */
  record: z.string().optional(),
  /** The synthesis in short. */
  outcome: z
    .object({
      summary: z.string(),
      conclusions: z.array(z.object({ title: z.string(), confidence: Level })),
      recommendations: z.array(z.object({ rank: z.number(), title: z.string() })),
      citations: z.object({ verified: z.number(), unverified: z.number() }),
    })
    .optional(),
});
export type Analysis = z.infer<typeof Analysis>;
