import * as z from "zod";
import { PERSPECTIVES } from "./perspectives.ts";

const Title = z.string().max(300);
const Text = z.string().max(4000);

export const Level = z.enum(["high", "medium", "low"]);
export type Level = z.infer<typeof Level>;

export const Citation = z.object({
  file: z.string().max(400).describe("A committed file."),
  line: z.number().int().min(1),
  quote: z.string().max(400).optional().describe("A few words copied exactly from that line."),
  note: z.string().max(400).optional().describe("What the line shows, in a few words."),
});
export type Citation = z.infer<typeof Citation>;

const Evidence = z.array(Citation).max(8);

const Claim = z.object({
  title: Title.describe("The claim, in one sentence."),
  detail: Text,
  confidence: Level,
  evidence: Evidence,
  experiment: Text.optional().describe(
    "The command or input that was run, exactly enough to repeat it, and what it showed. Only if it was really run.",
  ),
});
export type Claim = z.infer<typeof Claim>;

export const View = z.object({
  summary: Text.describe(
    "Your answer to the question as it now stands, from your perspective, in 80 words at most. It has to stand alone.",
  ),
  observations: z
    .array(Claim)
    .max(12)
    .describe("In a discussion only new ones. One with an earlier title replaces it."),
  responses: z
    .array(
      z.object({
        observation: z.string().max(40).describe('Its id, such as "security-2".'),
        stance: z.enum(["confirm", "dispute", "withdraw"]).describe("Only your own can be withdrawn."),
        reason: Text.describe("What you checked, and what it showed."),
        evidence: Evidence.optional(),
        experiment: Text.optional().describe("What you ran in this round, and what it showed."),
      }),
    )
    .max(20)
    .optional()
    .describe("Only in a discussion."),
  suggestions: z.array(Text).max(10).optional().describe("What you would do about it, and where."),
  questions: z.array(Text).max(10).optional().describe("What matters here and the repository cannot tell."),
  reply: Text.optional().describe("Your answer, if a person has put a question in this round."),
  unsettled: Text.optional().describe(
    "Only if another round could change the answer: the point, and the reading or experiment that would settle it.",
  ),
});
export type View = z.infer<typeof View>;

export const Synthesis = z.object({
  summary: Text,
  conclusions: z
    .array(Claim.extend({ perspectives: z.array(z.enum(PERSPECTIVES)).describe("Those that support it.") }))
    .max(15),
  recommendations: z
    .array(
      z.object({
        title: Title.describe("The action, as an imperative."),
        detail: Text,
        impact: Level,
        effort: z.enum(["small", "medium", "large"]).describe("small takes hours, medium days, and large weeks."),
        conclusions: z.array(z.number().int().min(1)).max(15).describe("Those that it follows from, counted from 1."),
      }),
    )
    .max(10)
    .describe("What to do first comes first."),
  conflicts: z
    .array(
      z.object({
        title: Title,
        positions: z.array(z.object({ perspective: z.enum(PERSPECTIVES), position: Text })).max(7),
        resolution: Text,
      }),
    )
    .max(10),
  openQuestions: z.array(Text).max(10),
  setAside: z.array(Text).max(15).optional(),
  goals: z
    .array(
      z.object({
        goal: z.number().int().min(1).describe("Its number in the message."),
        status: z.enum(["unclear", "not started", "partly met", "met"]),
        assessment: Text.describe("What is there, and what is left to do."),
        evidence: Evidence,
      }),
    )
    .optional()
    .describe("Only if the message lists goals."),
});
export type Synthesis = z.infer<typeof Synthesis>;

export const ANALYSIS_RESULTS = { analysis: View, synthesis: Synthesis };
