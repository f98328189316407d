import * as z from "zod";
import { DOCUMENTS } from "../documents.ts";
import { Line } from "./fields.ts";

const Score = z.number().min(0).max(100);

const Concern = z.object({
  type: z.enum(["suggestion", "defect", "missing-requirement", "high-risk"]),
  document: z.enum(DOCUMENTS).describe("The earliest one that has to change."),
  problem: Line.describe("With the ids that it is about."),
  fix: Line.describe("The smallest change that would settle it."),
});
export type Concern = z.infer<typeof Concern>;

export const Opinion = z.object({
  concerns: z.array(Concern).max(12).describe("The gravest first."),
  summary: Line.describe("Your judgement, in two sentences."),
  rating: z.number().int().min(1).max(5),
  completeness: Score,
  consistency: Score,
  depth: Score,
});
export type Opinion = z.infer<typeof Opinion>;
