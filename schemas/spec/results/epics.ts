import * as z from "zod";
import { Line, Lines, Position, Positions, Text, Title } from "./fields.ts";

const StoryPlace = z.object({ epic: Position, story: Position });

const Story = z.object({
  title: Title.describe("Imperative."),
  story: Text.describe("Who wants what, and why. Then whatever its builder must know besides."),
  criteria: Lines.min(1),
  size: z.enum(["S", "M", "L"]).describe("For one engineer: half a day, two days, or up to a week."),
  release: z.enum(["mvp", "later"]),
  requirements: Positions.min(1).describe("The functional requirements that it delivers or prepares: 3 for FR-3."),
  components: Positions.min(1).describe("Those that it builds or changes: 2 for C2."),
  dependsOn: z.array(StoryPlace).max(20).nullish().describe("The stories whose code it needs, counted from 1."),
});

export const Epics = z.object({
  summary: Text.describe(
    "One paragraph for the reader: what the MVP lets a user do, and why it is built in this order.",
  ),
  epics: z
    .array(z.object({ title: Title, outcome: Line, stories: z.array(Story).min(3).max(12) }))
    .min(2)
    .max(8)
    .describe("The third story of the second epic becomes S2.3."),
  proofs: z
    .array(z.object({ nonFunctional: Position.describe("2 for NFR-2."), ...StoryPlace.shape }))
    .min(1)
    .max(100)
    .describe("For each non-functional requirement, a story whose criteria prove it."),
});
export type Epics = z.infer<typeof Epics>;
export type PlannedStory = z.infer<typeof Story>;
