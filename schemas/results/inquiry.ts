import * as z from "zod";
import { Noticed } from "./work.ts";

const Text = z.string().max(4000);

export const Research = z.object({
  notes: z.string().max(20_000).describe("Markdown, 600 words at most, with exact paths and names."),
});
export type Research = z.infer<typeof Research>;

export const Diagnosis = z.object({
  hypotheses: z
    .array(
      z.object({
        hypothesis: Text,
        experiment: Text.describe("What you ran, and what it showed."),
        verdict: z.enum(["confirmed", "ruled out", "untested"]),
      }),
    )
    .min(2)
    .max(10)
    .describe("The likeliest first."),
  rootCause: z.string().max(400).describe("One sentence that names the place. It goes into the commit."),
  chain: z.array(Text).max(20).describe("The steps from the cause to the symptom."),
  prevention: Text.describe("One measure that would have caught this kind of fault."),
  noticed: Noticed,
  inconclusive: z.boolean().optional().describe("Five experiments have not found the cause. A person is then asked."),
});
export type Diagnosis = z.infer<typeof Diagnosis>;

export const Design = z.object({
  title: z.string().max(200).describe("What is being decided, in a few words."),
  context: Text.describe("The problem, and what in this repository bears on it."),
  options: z
    .array(
      z.object({
        title: z.string().max(200),
        description: Text,
        tradeOffs: Text.describe("What it makes better, and what worse."),
        costToReverse: Text,
      }),
    )
    .min(3)
    .max(4)
    .describe("The one that you recommend comes first."),
  recommendation: Text.describe("Why the first option."),
});
export type Design = z.infer<typeof Design>;
