import * as z from "zod";
import { Line, Lines, Positions, Text, Title } from "./fields.ts";

export const Discovery = z.object({
  summary: Text.describe("What the idea comes to, and the findings that matter most, in one paragraph."),
  users: Lines.describe("Who has the problem, and how they cope today."),
  repository: Lines.default([]).describe("What is here to build on or fit in with, with paths. Empty if nothing is."),
  alternatives: z
    .array(z.object({ name: Title, offers: Line, lacks: Line }))
    .max(10)
    .default([]),
  constraints: Lines.default([]).describe("What is fixed, each with where that comes from."),
  assumptions: Lines.default([]).describe("Each point that the idea leaves open, settled, with the reason."),
  risks: z
    .array(z.object({ risk: Line, response: Line }))
    .max(15)
    .default([]),
  sources: Lines.default([]).describe("Only the files and addresses that you opened or were shown."),
});
export type Discovery = z.infer<typeof Discovery>;

export const ProductBrief = z.object({
  name: Title.describe("Of the product or the feature, in a few words."),
  summary: Text.describe("The vision: what it is, for whom, and what is better once it exists. Three sentences."),
  problem: Text,
  users: z
    .array(z.object({ name: Title.describe("A kind of user, and no invented person."), needs: Line }))
    .min(1)
    .max(10),
  goals: z
    .array(
      z.object({ goal: Line.describe("An outcome."), measure: Line.describe("A target, and how it is observed.") }),
    )
    .min(1)
    .max(12)
    .describe("They become G1, G2… in this order."),
  inScope: Lines.min(1),
  outOfScope: Lines.default([]).describe("What a reader might expect and will not get, each with the reason."),
  assumptions: Lines.default([]).describe("With the constraints."),
  openQuestions: Lines.default([]).describe("For the owner. Each says what the spec assumes meanwhile."),
});
export type ProductBrief = z.infer<typeof ProductBrief>;

const Requirement = z.object({
  title: Title,
  description: Text.describe("What must hold and why, and not how it is built."),
  priority: z.enum(["must", "should", "could", "wont"]),
  goals: Positions.min(1).describe("The goals that it serves: 2 for G2."),
  criteria: Lines.min(1).describe("Each can be tested alone: the situation, the action, and what is then observed."),
});
export type Requirement = z.infer<typeof Requirement>;

export const Requirements = z.object({
  summary: Text.describe("One paragraph for the reader: what is covered, and how the priorities were drawn."),
  functional: z.array(Requirement).min(1).max(80).describe("They become FR-1, FR-2… in this order."),
  nonFunctional: z.array(Requirement).min(1).max(30).describe("They become NFR-1, NFR-2… in this order."),
  terms: z
    .array(z.object({ term: Title, meaning: Line }))
    .max(30)
    .default([])
    .describe("Words that have a particular meaning here."),
});
export type Requirements = z.infer<typeof Requirements>;
